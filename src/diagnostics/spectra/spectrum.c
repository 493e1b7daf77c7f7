#include "src/diagnostics/spectra/spectrum.h"

#include <stdlib.h>

#include "src/diagnostics/spectra/fourier.h"
#include "src/diagnostics/spectra/lattice_fields.h"
#include "src/diagnostics/thread_sums.h"
#include "src/util/comm.h"

struct analysis {
    const struct solution *solution;
    struct lattice lattice;
    struct pencil pencil; /* of this rank's coefficients */
    double k_per_period[MAX_DIMENSIONS];
    double radians_per_length; /* at k = 1 */
    int components;
    double complex *coefficients[3];
    struct spectrum spectrum;
};

struct wave {
    int64_t periods[MAX_DIMENSIONS];
    double k[MAX_DIMENSIONS], size;
    double re[3], im[3];
};

static double power_of(const struct wave *wave)
{
    return squared_length(wave->re) + squared_length(wave->im);
}

static double longitudinal_power_of(const struct wave *wave)
{
    double re = 0.0, im = 0.0;
    for (int axis = 0; axis < 3; axis++) {
        re += wave->k[axis] * wave->re[axis];
        im += wave->k[axis] * wave->im[axis];
    }
    return wave->size > 0.0 ? (re * re + im * im) / (wave->size * wave->size) : 0.0;
}

/* conj(u) . (i k x u) = 2 k . (Re u x Im u). A wave of two samples has no slope at either. */
static double twist_of(const struct analysis *analysis, const struct wave *wave)
{
    double sum = 0.0;
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        if (2 * wave->periods[i] != analysis->lattice.pencils.points[i])
            sum += wave->k[i] * (wave->re[j] * wave->im[k] - wave->re[k] * wave->im[j]);
    }
    return 2.0 * sum;
}

static double term_of(const struct analysis *analysis, enum spectrum_column column,
                      const struct wave *wave)
{
    switch (column) {
    case SPECTRUM_WAVES:
        return 1.0;
    case SPECTRUM_COMPRESSIVE:
        return 0.5 * longitudinal_power_of(wave);
    case SPECTRUM_DENSITY:
        return power_of(wave);
    case SPECTRUM_KINETIC_HELICITY:
        return twist_of(analysis, wave) * analysis->radians_per_length;
    case SPECTRUM_MAGNETIC_HELICITY:
        return wave->size > 0.0 ? twist_of(analysis, wave) /
                                      (wave->size * wave->size * analysis->radians_per_length)
                                : 0.0;
    default:
        return 0.5 * power_of(wave);
    }
}

/* The coefficients along x, from the n-th. */
static void add_row(const struct analysis *analysis, enum spectrum_column column, int64_t n,
                    struct exact_sum *sums)
{
    const struct pencils *pencils = &analysis->lattice.pencils;
    struct wave wave = {0};
    fourier_periods(pencils, &analysis->pencil, n, wave.periods);
    for (const int64_t end = n + analysis->pencil.size[0]; n < end; n++, wave.periods[0]++) {
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            wave.k[axis] = (double)wave.periods[axis] * analysis->k_per_period[axis];
        wave.size = sqrt(squared_length(wave.k));
        for (int c = 0; c < analysis->components; c++) {
            wave.re[c] = creal(analysis->coefficients[c][n]);
            wave.im[c] = cimag(analysis->coefficients[c][n]);
        }
        exact_sum_add(&sums[(int64_t)floor(wave.size + 0.5)],
                      fourier_multiplicity(pencils, wave.periods[0]) *
                          term_of(analysis, column, &wave));
    }
}

/* Exact sums are large, so only one column has them at a time. */
static void fill_column(const struct analysis *analysis, enum spectrum_column column)
{
    const int64_t *size = analysis->pencil.size;
    struct thread_sums sums = thread_sums_begin(analysis->spectrum.shells);
#pragma omp parallel for
    for (int64_t row = 0; row < size[1] * size[2]; row++)
        add_row(analysis, column, row * size[0], thread_sums_own(&sums));
    double *totals = thread_sums_end(&sums);
    for (int64_t shell = 0; shell < analysis->spectrum.shells; shell++)
        analysis->spectrum.shell[shell][column] = totals[shell];
    free(totals);
}

static void analyse(struct analysis *analysis, enum lattice_field field)
{
    static const enum lattice_field field_of[SPECTRUM_COLUMNS] = {
        [SPECTRUM_VELOCITY] = LATTICE_VELOCITY,
        [SPECTRUM_COMPRESSIVE] = LATTICE_VELOCITY,
        [SPECTRUM_KINETIC] = LATTICE_KINETIC,
        [SPECTRUM_MAGNETIC] = LATTICE_MAGNETIC,
        [SPECTRUM_WAVES] = LATTICE_DENSITY,
        [SPECTRUM_DENSITY] = LATTICE_DENSITY,
        [SPECTRUM_KINETIC_HELICITY] = LATTICE_VELOCITY,
        [SPECTRUM_MAGNETIC_HELICITY] = LATTICE_MAGNETIC,
    };
    analysis->components = field == LATTICE_DENSITY ? 1 : 3;
    for (int c = 0; c < analysis->components; c++)
        analysis->coefficients[c] = fourier_transform(
            &analysis->lattice.pencils,
            lattice_field_sample(&analysis->lattice, analysis->solution, field, c));
    for (enum spectrum_column column = 0; column < SPECTRUM_COLUMNS; column++)
        if (field_of[column] == field)
            fill_column(analysis, column);
    for (int c = 0; c < analysis->components; c++)
        free(analysis->coefficients[c]);
}

struct spectrum spectrum_measure(const struct solution *solution)
{
    const struct grid *grid = &solution->config->grid;
    struct analysis analysis = {.solution = solution,
                                .radians_per_length = 2.0 * M_PI / grid_longest_side(grid)};
    memory_give_back();
    lattice_init(&analysis.lattice, &solution->domain, config_spectrum_samples(solution->config));
    const struct pencils *pencils = &analysis.lattice.pencils;
    analysis.pencil = pencils_share(pencils, PENCIL_Z, comm_rank());
    int64_t longest = 0;
    for (int axis = 0; axis < grid->dimensions; axis++)
        longest = pencils->points[axis] > longest ? pencils->points[axis] : longest;
    for (int axis = 0; axis < grid->dimensions; axis++)
        analysis.k_per_period[axis] = (double)longest / (double)pencils->points[axis];
    const int64_t shells = shells_of_points(longest, grid->dimensions);
    analysis.spectrum =
        (struct spectrum){shells, allocate(shells, sizeof *analysis.spectrum.shell)};
    analyse(&analysis, LATTICE_VELOCITY);
    analyse(&analysis, LATTICE_KINETIC);
    analyse(&analysis, LATTICE_DENSITY);
    if (solution->scheme.equations.has_field)
        analyse(&analysis, LATTICE_MAGNETIC);
    lattice_free(&analysis.lattice);
    return analysis.spectrum;
}
