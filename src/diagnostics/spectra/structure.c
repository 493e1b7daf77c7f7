#include "src/diagnostics/spectra/structure.h"

#include <stdlib.h>

#include "src/diagnostics/spectra/lattice_fields.h"
#include "src/diagnostics/spectra/lines.h"
#include "src/diagnostics/thread_sums.h"

_Static_assert(STRUCTURE_ORDERS == 6, "add_differences names each order");

struct moments {
    int64_t first_row[MAX_DIMENSIONS];
    struct thread_sums sums; /* [row][moment] */
};

/* A line is summed whole and alike on any rank, so only the sum over lines must be exact. */
static void add_differences(const struct sample_line *line, int64_t separation,
                            struct exact_sum *sums)
{
    const double *here = line->values, *there = here + separation;
    double s1 = 0.0, s2 = 0.0, s3 = 0.0, s4 = 0.0, s5 = 0.0, s6 = 0.0, signed_3 = 0.0;
#pragma omp simd reduction(+ : s1, s2, s3, s4, s5, s6, signed_3)
    for (int64_t n = 0; n < line->length; n++) {
        const double difference = there[n] - here[n], square = difference * difference;
        const double cube = square * fabs(difference);
        s1 += fabs(difference);
        s2 += square;
        s3 += cube;
        s4 += square * square;
        s5 += square * cube;
        s6 += cube * cube;
        signed_3 += square * difference;
    }
    exact_sum_add_each(sums, STRUCTURE_MOMENTS, (double[]){s1, s2, s3, s4, s5, s6, signed_3}, 1,
                       1.0);
}

static void add_line(const struct sample_line *line, void *context)
{
    const struct moments *moments = context;
    struct exact_sum *sums =
        thread_sums_own(&moments->sums) + moments->first_row[line->axis] * STRUCTURE_MOMENTS;
    for (int64_t n = 0; (n = statistics_next_separation(n, line->length));) {
        add_differences(line, n, sums);
        sums += STRUCTURE_MOMENTS;
    }
}

static struct structure list_rows(const struct lattice *lattice, struct moments *moments)
{
    const struct grid *grid = &lattice->domain->mesh.grid;
    LIST_OF(struct structure_row) rows = {0};
    for (int axis = 0; axis < grid->dimensions; axis++) {
        moments->first_row[axis] = rows.count;
        for (int64_t n = 0; (n = statistics_next_separation(n, lattice->pencils.points[axis]));)
            *LIST_APPEND(rows) = (struct structure_row){.axis = axis,
                                                        .separation = (double)n * grid->base_size /
                                                                      (double)lattice->per_cell};
    }
    return (struct structure){rows.count, rows.items};
}

static void add_component(const struct solution *solution, const struct lattice *lattice,
                          enum lattice_field field, int component, struct moments *moments,
                          struct structure structure)
{
    const int dimensions = solution->config->grid.dimensions;
    /* Lines in one cell tell much the same. Its diagonal ones still meet each place in it. */
    const int64_t every = dimensions == 3 ? lattice->per_cell : 1;
    const int64_t *points = lattice->pencils.points;
    const double pairs = (double)points[0] * (double)points[1] * (double)points[2] / (double)every;
    double *samples = lattice_field_sample(lattice, solution, field, component);
    moments->sums = thread_sums_begin(structure.rows * STRUCTURE_MOMENTS);
    lines_visit(&lattice->pencils, samples, every, add_line, moments);
    double *totals = thread_sums_end(&moments->sums);
    const bool is_magnetic = field == LATTICE_MAGNETIC;
    for (int64_t r = 0; r < structure.rows; r++)
        for (int moment = 0; moment < STRUCTURE_MOMENTS; moment++) {
            struct structure_row *row = &structure.row[r];
            const double mean = totals[r * STRUCTURE_MOMENTS + moment] / pairs;
            if (row->axis == component)
                row->of[is_magnetic].longitudinal[moment] = mean;
            else
                row->of[is_magnetic].transverse[moment] += mean / (dimensions - 1);
        }
    free(totals);
}

struct structure structure_measure(const struct solution *solution)
{
    struct lattice lattice;
    struct moments moments = {0};
    memory_give_back();
    lattice_init(&lattice, &solution->domain, config_spectrum_samples(solution->config));
    const struct structure structure = list_rows(&lattice, &moments);
    for (int component = 0; component < solution->config->grid.dimensions; component++) {
        add_component(solution, &lattice, LATTICE_VELOCITY, component, &moments, structure);
        if (solution->scheme.equations.has_field)
            add_component(solution, &lattice, LATTICE_MAGNETIC, component, &moments, structure);
    }
    lattice_free(&lattice);
    return structure;
}
