#include "src/terms/forcing_modes.h"

#include <complex.h>
#include <stdalign.h>
#include <stdlib.h>

enum { WAVE_NUMBERS = MAX_DRIVEN_K + 1 };

/* The modes of exp(i k (x - centre)) in a cell of one level. */
struct shapes {
    double complex mode[MAX_DIMENSIONS][WAVE_NUMBERS][MAX_ORDER];
};

/* An absent axis has no wave number but 0. */
static int most_periods(const struct config *config, int axis)
{
    return axis < config->grid.dimensions ? (int)config->driving.k_max : 0;
}

/* The phase across one cell, for one period along the box. */
static double cell_phase(const struct grid *grid, int axis, int64_t level)
{
    return axis < grid->dimensions ? 2.0 * M_PI / (double)(grid->cells[axis] << level) : 0.0;
}

static struct shapes *shapes_of_levels(const struct config *config)
{
    struct shapes *shapes = allocate(config->grid.levels + 1, sizeof *shapes);
    for (int level = 0; level <= config->grid.levels; level++)
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            for (int n = 0; n <= most_periods(config, axis); n++)
                for (int q = 0; q < MAX_GAUSS_POINTS; q++) {
                    const struct gauss_point point = gauss_point(MAX_GAUSS_POINTS, q);
                    const double complex value =
                        cexp(0.5 * I * n * cell_phase(&config->grid, axis, level) * point.node);
                    for (int degree = 0; degree < MAX_ORDER; degree++)
                        shapes[level].mode[axis][n][degree] +=
                            point.weight * point.phi[degree] * value;
                }
    return shapes;
}

/* As in struct force_waves. */
struct tables {
    alignas(64) double along[MAX_DIMENSIONS][WAVE_NUMBERS * MAX_ORDER * 2 * MAX_LANES];
};

static void fill_lane(const struct config *config, const struct shapes *shapes, struct leaf leaf,
                      int64_t lanes, int lane, struct tables *tables)
{
    int64_t index[MAX_DIMENSIONS];
    leaf_index(&config->grid, leaf, index);
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++) {
        const double angle =
            cell_phase(&config->grid, axis, leaf.level) * ((double)index[axis] + 0.5);
        const double complex turn = cos(angle) + I * sin(angle);
        double complex phase = 1.0;
        double *entry = tables->along[axis] + lane;
        for (int n = 0; n <= most_periods(config, axis); n++, phase *= turn)
            for (int degree = 0; degree < config->scheme.order; degree++, entry += 2 * lanes) {
                const double complex mode = phase * shapes[leaf.level].mode[axis][n][degree];
                entry[0] = creal(mode);
                entry[lanes] = cimag(mode);
            }
    }
}

void forcing_modes_update(struct forcing_modes *patterns, const struct domain *domain,
                          const struct ornstein_uhlenbeck *process)
{
    const struct basis *basis = &domain->scheme->basis;
    const int lanes = domain->layout.lanes;
    if (!patterns->values)
        *patterns = (struct forcing_modes){
            reallocate(NULL, 2 * domain->batches * basis->dimensions * basis->modes * lanes,
                       sizeof(float)),
            {-1, -1}};
    bool is_new[2] = {false, false};
    for (int64_t tick = process->tick; tick <= process->tick + 1; tick++) {
        is_new[tick % 2] = patterns->tick[tick % 2] != tick;
        patterns->tick[tick % 2] = tick;
    }
    if (!is_new[0] && !is_new[1])
        return;
    struct shapes *shapes = shapes_of_levels(process->config);
#pragma omp parallel for
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        struct tables tables;
        for (int lane = 0; lane < lanes; lane++)
            fill_lane(process->config, shapes,
                      domain->mesh.leaves[layout_cell_in_lane(domain->layout, domain->mesh.count,
                                                              batch, lane)],
                      lanes, lane, &tables);
        for (int parity = 0; parity < 2; parity++) {
            const struct force_waves waves = {process->count,
                                              process->waves[parity],
                                              {tables.along[0], tables.along[1], tables.along[2]}};
            if (is_new[parity])
                domain->kernels->synthesize(
                    domain->scheme, &waves,
                    forcing_modes_of_batch(patterns, domain, batch, parity));
        }
    }
    free(shapes);
}

void forcing_modes_clear(struct forcing_modes *patterns)
{
    free(patterns->values);
    *patterns = (struct forcing_modes){0};
}
