#include "src/analysis/spectrum.h"

#include <stdlib.h>

#include "src/base/exact_sum.h"
#include "src/discrete/storage.h"
#include "src/fft/fourier.h"

struct analysis {
    const struct solution *solution;
    struct lattice lattice;
    double k_per_period[MAX_DIMENSIONS];
    enum spectrum_column column;
    int64_t shells;
    struct exact_sum *sums; /* [shell][column] */
};

/* v and sqrt(rho) v are formed at the Gauss points, where the density is known to be positive, and
 * made polynomials again. */
static void field_of_batch(int64_t batch, void *context, double *field)
{
    const struct analysis *analysis = context;
    const struct domain *domain = &analysis->solution->domain;
    const struct scheme *scheme = domain->scheme;
    const struct stored *weights = storage_batch(domain, analysis->solution->registers[0], batch);
    const int64_t count = (int64_t)scheme->basis.points * domain->layout.lanes;
    if (analysis->column == SPECTRUM_MAGNETIC) {
        storage_get_rows(domain, weights, B_X, 3, field);
        return;
    }
    /* The vector passes through the momentum's rows, so meanwhile it keeps their unit. */
    const bool is_kinetic = analysis->column == SPECTRUM_KINETIC;
    const double unit = is_kinetic ? sqrt(scheme->units.density) : scheme->units.density;
    double values[B_X * MAX_POINTS * MAX_LANES];
    domain->kernels->to_points(scheme, weights, B_X, values);
    for (int64_t n = 0; n < count; n++) {
        const double divisor = (is_kinetic ? sqrt(values[n]) : values[n]) / unit;
        for (int axis = 0; axis < 3; axis++)
            values[(MOM_X + axis) * count + n] /= divisor;
    }
    struct spare_batch modes;
    domain->kernels->to_modes(scheme, values, B_X, &modes);
    storage_get_rows(domain, stored_in(&modes), MOM_X, 3, field);
    for (int n = 0; n < 3 * scheme->basis.modes * domain->layout.lanes; n++)
        field[n] /= unit;
}

/* The wave vector of the n-th value, and its length. */
struct wave_vector {
    double k[MAX_DIMENSIONS], size;
    int multiplicity;
};

static struct wave_vector wave_of(const struct analysis *analysis, const struct fourier *fourier,
                                  int64_t n)
{
    int64_t periods[MAX_DIMENSIONS];
    struct wave_vector wave = {.multiplicity =
                                   fourier_periods(&analysis->lattice, fourier, n, periods)};
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        wave.k[axis] = (double)periods[axis] * analysis->k_per_period[axis];
    wave.size = sqrt(wave.k[0] * wave.k[0] + wave.k[1] * wave.k[1] + wave.k[2] * wave.k[2]);
    return wave;
}

static void add_to_shells(const struct analysis *analysis, const struct fourier *fourier,
                          enum spectrum_column column)
{
#pragma omp parallel
    {
        struct exact_sum *sums = allocate(analysis->shells, sizeof *sums);
#pragma omp for nowait
        for (int64_t n = 0; n < fourier->pencils * analysis->lattice.planes; n++) {
            const struct wave_vector wave = wave_of(analysis, fourier, n);
            const double re = creal(fourier->values[n]), im = cimag(fourier->values[n]);
            exact_sum_add(&sums[(int64_t)floor(wave.size + 0.5)],
                          wave.multiplicity *
                              (column == SPECTRUM_WAVES ? 1.0 : 0.5 * (re * re + im * im)));
        }
#pragma omp critical(lodestone_merge)
        for (int64_t shell = 0; shell < analysis->shells; shell++)
            exact_sum_merge(&analysis->sums[shell * SPECTRUM_COLUMNS + column], &sums[shell]);
        free(sums);
    }
}

/* Adds one component's part of k . v / |k|. The first makes the array. */
static void add_longitudinal(const struct analysis *analysis, const struct fourier *component,
                             int axis, struct fourier *longitudinal)
{
    const int64_t count = component->pencils * analysis->lattice.planes;
    if (!longitudinal->values)
        *longitudinal = (struct fourier){allocate(count, sizeof(double complex)),
                                         component->first_pencil, component->pencils};
#pragma omp parallel for
    for (int64_t n = 0; n < count; n++) {
        const struct wave_vector wave = wave_of(analysis, component, n);
        if (wave.size > 0.0)
            longitudinal->values[n] += wave.k[axis] / wave.size * component->values[n];
    }
}

static void analyse(struct analysis *analysis, enum spectrum_column column)
{
    const struct domain *domain = &analysis->solution->domain;
    analysis->column = column;
    const struct lattice_field field =
        lattice_collect(&analysis->lattice, domain, field_of_batch, analysis);
    struct fourier longitudinal = {0};
    for (int axis = 0; axis < 3; axis++) {
        const struct fourier component = fourier_transform(
            &analysis->lattice, lattice_sample(&analysis->lattice, domain, field, axis));
        add_to_shells(analysis, &component, column);
        if (column == SPECTRUM_VELOCITY)
            add_longitudinal(analysis, &component, axis, &longitudinal);
        free(component.values);
    }
    if (column == SPECTRUM_VELOCITY) {
        add_to_shells(analysis, &longitudinal, SPECTRUM_COMPRESSIVE);
        add_to_shells(analysis, &longitudinal, SPECTRUM_WAVES);
    }
    free(longitudinal.values);
    free(field.cells);
}

struct spectrum spectrum_measure(const struct solution *solution)
{
    const struct grid *grid = &solution->config->grid;
    struct analysis analysis = {.solution = solution,
                                .lattice =
                                    lattice_over(grid, config_spectrum_samples(solution->config))};
    int64_t longest = 0;
    for (int axis = 0; axis < grid->dimensions; axis++)
        longest = analysis.lattice.points[axis] > longest ? analysis.lattice.points[axis] : longest;
    for (int axis = 0; axis < grid->dimensions; axis++)
        analysis.k_per_period[axis] = (double)longest / (double)analysis.lattice.points[axis];
    analysis.shells = (int64_t)(0.5 * (double)longest * sqrt(grid->dimensions) + 0.501) + 1;
    analysis.sums = allocate(analysis.shells * SPECTRUM_COLUMNS, sizeof *analysis.sums);
    analyse(&analysis, SPECTRUM_VELOCITY);
    analyse(&analysis, SPECTRUM_KINETIC);
    if (solution->scheme.equations.has_field)
        analyse(&analysis, SPECTRUM_MAGNETIC);

    exact_sum_reduce(analysis.sums, (int)analysis.shells * SPECTRUM_COLUMNS);
    struct spectrum spectrum = {analysis.shells, allocate(analysis.shells, sizeof *spectrum.shell)};
    for (int64_t n = 0; n < analysis.shells * SPECTRUM_COLUMNS; n++)
        spectrum.shell[n / SPECTRUM_COLUMNS][n % SPECTRUM_COLUMNS] =
            exact_sum_value(&analysis.sums[n]);
    free(analysis.sums);
    return spectrum;
}
