#include "src/physics/driving/forcing_modes.h"

#include <complex.h>
#include <stdlib.h>

#include "src/physics/driving/band.h"

enum { WAVE_NUMBERS = MAX_WAVE_NUMBER + 1 };

/* The modes of exp(i k (x - centre)) in a cell of one level. */
struct shapes {
    double complex mode[MAX_DIMENSIONS][WAVE_NUMBERS][MAX_ORDER];
};

/* Not every compiler has CMPLX. */
static double complex complex_of(double re, double im)
{
    return __builtin_complex(re, im);
}

/* C's own product would look for infinities. */
static double complex product(double complex a, double complex b)
{
    return complex_of(creal(a) * creal(b) - cimag(a) * cimag(b),
                      creal(a) * cimag(b) + cimag(a) * creal(b));
}

/* The phase across one cell, for the longest wave. */
static double cell_phase(const struct config *config, int axis, int64_t level)
{
    return axis < config->grid.dimensions
               ? 2.0 * M_PI / (double)(band_period(config, axis) << level)
               : 0.0;
}

static struct shapes *shapes_of_levels(const struct config *config)
{
    struct shapes *shapes = allocate(config->grid.levels + 1, sizeof *shapes);
    for (int level = 0; level <= config->grid.levels; level++)
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            for (int n = 0; n <= band_reach(config, axis); n++)
                for (int q = 0; q < MAX_GAUSS_POINTS; q++) {
                    const struct gauss_point point = gauss_point(MAX_GAUSS_POINTS, q);
                    const double complex value =
                        cexp(0.5 * I * n * cell_phase(config, axis, level) * point.node);
                    for (int degree = 0; degree < MAX_ORDER; degree++)
                        shapes[level].mode[axis][n][degree] +=
                            point.weight * point.phi[degree] * value;
                }
    return shapes;
}

/* The modes of exp(i k x) along one axis of a cell, for each number of periods, as [degree]. */
struct factors {
    double complex of[2 * MAX_WAVE_NUMBER + 1][MAX_ORDER];
};

static void find_factors(const struct config *config, const struct shapes *shapes, int axis,
                         int64_t level, int64_t index, struct factors *factors)
{
    const double angle = cell_phase(config, axis, level) * ((double)index + 0.5);
    const double complex turn = cos(angle) + I * sin(angle);
    double complex phase = 1.0;
    for (int n = 0, reach = band_reach(config, axis); n <= reach; n++, phase = product(phase, turn))
        for (int degree = 0; degree < config->scheme.order; degree++) {
            const double complex mode = product(phase, shapes[level].mode[axis][n][degree]);
            factors->of[MAX_WAVE_NUMBER - n][degree] = conj(mode);
            factors->of[MAX_WAVE_NUMBER + n][degree] = mode;
        }
}

/* A cell, sorted by its level and then by its place along x and y. */
struct place {
    int64_t level, index[MAX_DIMENSIONS], cell;
};

static int compare_places(const void *first, const void *second)
{
    const struct place *a = first, *b = second;
    const int64_t difference = a->level != b->level         ? a->level - b->level
                               : a->index[0] != b->index[0] ? a->index[0] - b->index[0]
                                                            : a->index[1] - b->index[1];
    return (difference > 0) - (difference < 0);
}

static bool share_slab(const struct place *a, const struct place *b)
{
    return a->level == b->level && a->index[0] == b->index[0];
}

/* The waves that share n[1] and n[2], summed along x for one slab of cells. */
struct line {
    int n[MAX_DIMENSIONS];
    double complex sum[MAX_DIMENSIONS][MAX_ORDER]; /* [component][degree] */
};

/* Those that share n[2], summed along y too for one column of cells. */
struct plane {
    int n;
    double complex sum[MAX_DIMENSIONS][MAX_FACE_MODES];
};

struct synthesis {
    const struct domain *domain;
    const struct config *config;
    const struct shapes *shapes;
    const struct force_wave *waves;
    int count;
    const struct forcing_modes *patterns;
    int parity;
};

/* These two return how many sums they made. */
static int sum_along_x(const struct synthesis *s, const struct place *slab, struct line *lines)
{
    const struct basis *basis = &s->domain->scheme->basis;
    struct factors factors;
    find_factors(s->config, s->shapes, 0, slab->level, slab->index[0], &factors);
    struct line *line = NULL;
    for (const struct force_wave *w = s->waves; w < s->waves + s->count; w++) {
        if (!line || line->n[1] != w->n[1] || line->n[2] != w->n[2]) {
            line = line ? line + 1 : lines;
            *line = (struct line){.n = {0, w->n[1], w->n[2]}};
        }
        for (int c = 0; c < basis->dimensions; c++)
            for (int i = 0; i < basis->order; i++)
                line->sum[c][i] += product(complex_of(w->amplitude[c][0], w->amplitude[c][1]),
                                           factors.of[MAX_WAVE_NUMBER + w->n[0]][i]);
    }
    return line ? (int)(line - lines) + 1 : 0;
}

static int sum_along_y(const struct synthesis *s, const struct place *column,
                       const struct line *lines, int count, struct plane *planes)
{
    const struct basis *basis = &s->domain->scheme->basis;
    struct factors factors;
    find_factors(s->config, s->shapes, 1, column->level, column->index[1], &factors);
    struct plane *plane = NULL;
    for (const struct line *line = lines; line < lines + count; line++) {
        if (!plane || plane->n != line->n[2]) {
            plane = plane ? plane + 1 : planes;
            *plane = (struct plane){.n = line->n[2]};
        }
        for (int j = 0; j < basis->order; j++)
            for (int i = 0; i + j < basis->order; i++)
                for (int c = 0; c < basis->dimensions; c++)
                    plane->sum[c][mode_index(2, i, j, 0)] +=
                        product(line->sum[c][i], factors.of[MAX_WAVE_NUMBER + line->n[1]][j]);
    }
    return plane ? (int)(plane - planes) + 1 : 0;
}

static void sum_along_z(const struct synthesis *s, const struct place *place,
                        const struct plane *planes, int count)
{
    const struct basis *basis = &s->domain->scheme->basis;
    const struct layout layout = s->domain->layout;
    struct factors factors;
    find_factors(s->config, s->shapes, 2, place->level, place->index[2], &factors);
    float *pattern =
        forcing_modes_of_batch(s->patterns, layout_batch_of(layout, place->cell), s->parity) +
        place->cell % layout.lanes;
    for (int m = 0; m < basis->modes; m++) {
        const int *degree = basis->degree[m];
        const int in_plane = mode_index(2, degree[0], degree[1], 0);
        double sum[MAX_DIMENSIONS] = {0};
        for (const struct plane *plane = planes; plane < planes + count; plane++)
#pragma GCC unroll 3
            for (int c = 0; c < MAX_DIMENSIONS; c++)
                sum[c] += creal(product(plane->sum[c][in_plane],
                                        factors.of[MAX_WAVE_NUMBER + plane->n][degree[2]]));
        for (int64_t c = 0; c < basis->dimensions; c++)
            pattern[(c * basis->modes + m) * layout.lanes] = (float)sum[c];
    }
}

/* Cells that share their x share the sum along it, and likewise along y. So a cell itself costs
 * only as much as there are wave numbers along z. */
static void synthesize_slab(const struct synthesis *s, const struct place *first,
                            const struct place *end)
{
    const int64_t along_y = 2 * (int64_t)band_reach(s->config, 1) + 1;
    const int64_t along_z = 2 * (int64_t)band_reach(s->config, 2) + 1;
    struct line *lines = reallocate(NULL, along_y * along_z, sizeof *lines);
    struct plane *planes = reallocate(NULL, along_z, sizeof *planes);
    const int line_count = sum_along_x(s, first, lines);
    int plane_count = 0;
    for (const struct place *place = first; place < end && share_slab(place, first); place++) {
        if (place == first || place->index[1] != place[-1].index[1])
            plane_count = sum_along_y(s, place, lines, line_count, planes);
        sum_along_z(s, place, planes, plane_count);
    }
    free(planes);
    free(lines);
}

/* Of every lane, the spare ones too. The caller frees them. */
static struct place *sort_cells(const struct domain *domain)
{
    const struct mesh *mesh = &domain->mesh;
    const int64_t count = domain->batches * domain->layout.lanes;
    struct place *places = allocate(count, sizeof *places);
#pragma omp parallel for
    for (int64_t cell = 0; cell < count; cell++) {
        const struct leaf leaf = mesh->leaves[cell < mesh->count ? cell : mesh->count - 1];
        places[cell] = (struct place){.level = leaf.level, .cell = cell};
        leaf_index(&mesh->grid, leaf, places[cell].index);
    }
    qsort(places, (size_t)count, sizeof *places, compare_places);
    return places;
}

void forcing_modes_update(struct forcing_modes *patterns, const struct domain *domain,
                          const struct ornstein_uhlenbeck *process)
{
    const int64_t count = domain->batches * domain->layout.lanes;
    if (patterns->update[(process->update + 1) % 2] == process->update + 1)
        return;
    struct shapes *shapes = shapes_of_levels(process->config);
    struct place *places = sort_cells(domain);
    for (int64_t update = process->update; update <= process->update + 1; update++) {
        const int parity = (int)(update % 2);
        if (patterns->update[parity] == update)
            continue;
        patterns->update[parity] = update;
        const struct synthesis s = {domain,         process->config, shapes, process->waves[parity],
                                    process->count, patterns,        parity};
#pragma omp parallel for schedule(dynamic, 64)
        for (int64_t n = 0; n < count; n++)
            if (n == 0 || !share_slab(&places[n], &places[n - 1]))
                synthesize_slab(&s, &places[n], places + count);
    }
    free(places);
    free(shapes);
}

/* A new cell gets the waves' own projection, which its parent's would only approximate. */
struct forcing_modes forcing_modes_add(struct solution *solution)
{
    const struct field_kind kind = {"force", 2 * solution->scheme.basis.dimensions,
                                    .is_single = true, .is_derived = true};
    return (struct forcing_modes){solution_add_field(solution, kind), {-1, -1}};
}

void forcing_modes_forget(struct forcing_modes *patterns)
{
    patterns->update[0] = patterns->update[1] = -1;
}
