#include "src/analysis/spectrum.h"

#include <omp.h>
#include <stdlib.h>

#include "src/base/comm.h"
#include "src/base/exact_sum.h"
#include "src/discrete/storage.h"
#include "src/fft/fourier.h"
#include "src/fft/lattice.h"

struct analysis {
    const struct solution *solution;
    struct lattice lattice;
    struct pencil pencil; /* of this rank's coefficients */
    double k_per_period[MAX_DIMENSIONS];
    enum spectrum_column column;
    int component;
    struct spectrum spectrum;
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
        storage_get_rows(domain, weights, B_X + analysis->component, 1, field);
        return;
    }
    /* The vector passes through the momentum's rows, so meanwhile it keeps their unit. */
    const bool is_kinetic = analysis->column == SPECTRUM_KINETIC;
    const double unit = is_kinetic ? sqrt(scheme->units.density) : scheme->units.density;
    double values[B_X * MAX_POINTS * MAX_LANES];
    domain->kernels->to_points(scheme, weights, B_X, values);
    for (int64_t n = 0; n < count; n++)
        values[(MOM_X + analysis->component) * count + n] /=
            (is_kinetic ? sqrt(values[n]) : values[n]) / unit;
    struct spare_batch modes;
    domain->kernels->to_modes(scheme, values, B_X, &modes);
    storage_get_rows(domain, stored_in(&modes), MOM_X + analysis->component, 1, field);
    for (int n = 0; n < scheme->basis.modes * domain->layout.lanes; n++)
        field[n] /= unit;
}

/* The wave vector of the n-th value, and its length. */
struct wave_vector {
    double k[MAX_DIMENSIONS], size;
    int multiplicity;
};

static struct wave_vector wave_of(const struct analysis *analysis, int64_t n)
{
    int64_t periods[MAX_DIMENSIONS];
    struct wave_vector wave = {
        .multiplicity = fourier_periods(&analysis->lattice.pencils, &analysis->pencil, n, periods)};
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        wave.k[axis] = (double)periods[axis] * analysis->k_per_period[axis];
    wave.size = sqrt(wave.k[0] * wave.k[0] + wave.k[1] * wave.k[1] + wave.k[2] * wave.k[2]);
    return wave;
}

/* Exact sums are large, so only one column has them at a time. The first thread adds to those. */
static void add_to_shells(const struct analysis *analysis, const double complex *values,
                          enum spectrum_column column, struct exact_sum *totals)
{
#pragma omp parallel
    {
        const int64_t shells = analysis->spectrum.shells;
        struct exact_sum *sums = omp_get_thread_num() ? allocate(shells, sizeof *sums) : totals;
#pragma omp for
        for (int64_t n = 0; n < pencil_points(analysis->pencil); n++) {
            const struct wave_vector wave = wave_of(analysis, n);
            const double re = creal(values[n]), im = cimag(values[n]);
            exact_sum_add(&sums[(int64_t)floor(wave.size + 0.5)],
                          wave.multiplicity *
                              (column == SPECTRUM_WAVES ? 1.0 : 0.5 * (re * re + im * im)));
        }
        if (sums != totals) {
#pragma omp critical(lodestone_merge)
            for (int64_t shell = 0; shell < shells; shell++)
                exact_sum_merge(&totals[shell], &sums[shell]);
            free(sums);
        }
    }
}

/* Leaves the sums empty, for the next column. */
static void finish_column(struct spectrum spectrum, enum spectrum_column column,
                          struct exact_sum *sums)
{
    exact_sum_reduce(sums, (int)spectrum.shells);
    for (int64_t shell = 0; shell < spectrum.shells; shell++) {
        spectrum.shell[shell][column] = exact_sum_value(&sums[shell]);
        sums[shell] = (struct exact_sum){0};
    }
}

/* Adds one component's part of k . v / |k|. */
static void add_longitudinal(const struct analysis *analysis, const double complex *component,
                             double complex *longitudinal)
{
#pragma omp parallel for
    for (int64_t n = 0; n < pencil_points(analysis->pencil); n++) {
        const struct wave_vector wave = wave_of(analysis, n);
        if (wave.size > 0.0)
            longitudinal[n] += wave.k[analysis->component] / wave.size * component[n];
    }
}

static void analyse(struct analysis *analysis, enum spectrum_column column)
{
    const bool is_split = column == SPECTRUM_VELOCITY;
    double complex *longitudinal =
        allocate(is_split ? pencil_points(analysis->pencil) : 0, sizeof *longitudinal);
    struct exact_sum *sums = allocate(analysis->spectrum.shells, sizeof *sums);
    analysis->column = column;
    for (analysis->component = 0; analysis->component < 3; analysis->component++) {
        double complex *component =
            fourier_transform(&analysis->lattice.pencils,
                              lattice_sample(&analysis->lattice, field_of_batch, analysis));
        add_to_shells(analysis, component, column, sums);
        if (is_split)
            add_longitudinal(analysis, component, longitudinal);
        free(component);
    }
    finish_column(analysis->spectrum, column, sums);
    const enum spectrum_column derived[] = {SPECTRUM_COMPRESSIVE, SPECTRUM_WAVES};
    for (int n = 0; is_split && n < COUNT_OF(derived); n++) {
        add_to_shells(analysis, longitudinal, derived[n], sums);
        finish_column(analysis->spectrum, derived[n], sums);
    }
    free(sums);
    free(longitudinal);
}

struct spectrum spectrum_measure(const struct solution *solution)
{
    const int dimensions = solution->config->grid.dimensions;
    struct analysis analysis = {.solution = solution};
    memory_give_back();
    lattice_init(&analysis.lattice, &solution->domain, config_spectrum_samples(solution->config));
    const struct pencils *pencils = &analysis.lattice.pencils;
    analysis.pencil = pencils_share(pencils, PENCIL_Z, comm_rank());
    int64_t longest = 0;
    for (int axis = 0; axis < dimensions; axis++)
        longest = pencils->points[axis] > longest ? pencils->points[axis] : longest;
    for (int axis = 0; axis < dimensions; axis++)
        analysis.k_per_period[axis] = (double)longest / (double)pencils->points[axis];
    const int64_t shells = shells_of_points(longest, dimensions);
    analysis.spectrum =
        (struct spectrum){shells, allocate(shells, sizeof *analysis.spectrum.shell)};
    analyse(&analysis, SPECTRUM_VELOCITY);
    analyse(&analysis, SPECTRUM_KINETIC);
    if (solution->scheme.equations.has_field)
        analyse(&analysis, SPECTRUM_MAGNETIC);
    lattice_free(&analysis.lattice);
    return analysis.spectrum;
}
