#include "src/dg/projection/features.h"

/* Of a number's scale. Anything weaker is left to the Gauss points. */
#define LEAST_CONTRAST 1e-3

/* A number is troubled if its highest modes exceed this fraction of its mean deviation. A jump has
 * over twice that, and a wave of four cells under half. */
#define TROUBLED_FRACTION 0.08

/* Of noise: the least turns on a line, and the most that its range exceeds its deviation by. */
#define NOISY_LINES 0.3
#define NOISY_SWING 20.0

/* Corners are probed from this far inside, in the finest cells, since a jump may lie on a face. */
#define INSET 0.01

/* The lattice that a user's own state is searched on has up to 2^this points in the box, and 2^this
 * along one of the finest cells. */
enum { SEARCH_BITS = 24, SEARCH_LEVELS = 2 };

static int numbers_of(const struct scheme *scheme)
{
    return GAS_STATE_NUMBERS + scheme->scalars;
}

struct gas_range features_range(const struct scheme *scheme, const struct samples *samples)
{
    struct gas_range range = {0};
    for (int n = 0; n < numbers_of(scheme); n++) {
        const double *values = samples->number[n];
        double least = values[0], most = values[0];
#pragma omp simd reduction(min : least) reduction(max : most)
        for (int q = 0; q < samples->count; q++) {
            least = values[q] < least ? values[q] : least;
            most = values[q] > most ? values[q] : most;
        }
        range.least[n] = least;
        range.most[n] = most;
    }
    return range;
}

struct gas_scales features_scales(const struct gas_range *range, int scalars)
{
    const double rho = range->least[0], pressure = range->least[GAS_PRESSURE];
    struct gas_scales scales = {.of = {[0] = rho, [GAS_PRESSURE] = pressure}};
    for (int axis = 0; axis < 3; axis++) {
        scales.of[GAS_VELOCITY + axis] = sqrt(pressure / rho);
        scales.of[GAS_FIELD + axis] = LEAST_CONTRAST * sqrt(pressure); /* a weak one may grow */
    }
    for (int n = GAS_STATE_NUMBERS; n < GAS_NUMBERS; n++)
        scales.of[n] = n >= GAS_STATE_NUMBERS + scalars
                           ? INFINITY
                           : fmax(LEAST_CONTRAST, fmax(range->most[n], -range->least[n]));
    for (int n = GAS_FIELD; n < GAS_FIELD + 3; n++) /* above the round-off of a potential's curl */
        for (int other = GAS_FIELD; other < GAS_FIELD + 3; other++)
            scales.of[n] = fmax(scales.of[n], fmax(range->most[other], -range->least[other]));
    return scales;
}

/* The mean size of the highest modes of the lines along an axis. Below degree 3 the second would be
 * a smooth extreme. */
static double highest_modes(const struct fine_quadrature *quadrature, const double *values,
                            int stride)
{
    const int n = quadrature->per_axis;
    double sum = 0.0;
    for (int first = 0; first < quadrature->points; first += n * stride)
        for (int q = first; q < first + stride; q++) {
            double mode[2] = {0};
            for (int i = 0; i < n; i++)
                for (int k = 0; k < 2; k++)
                    mode[k] += quadrature->to_highest[k][i] * values[q + i * stride];
            sum += quadrature->weight[q] * (fabs(mode[0]) + (n > 4 ? fabs(mode[1]) : 0.0));
        }
    return sum / gauss_point(n, 0).weight;
}

/* Noise turns round on many lines along every axis, and no peak stands far out of it. */
static bool is_noise(const struct fine_quadrature *quadrature, const double *values, double swing,
                     double deviation)
{
    const int n = quadrature->per_axis;
    int least_turns = quadrature->points;
    for (int stride = 1; stride < quadrature->points; stride *= n) {
        int turns = 0;
        for (int q = 0; q < quadrature->points; q++) {
            const int i = q / stride % n;
            turns += i > 0 && i < n - 1 &&
                     (values[q] - values[q - stride]) * (values[q + stride] - values[q]) < 0.0;
        }
        least_turns = turns < least_turns ? turns : least_turns;
    }
    return quadrature->points > n && least_turns * n > NOISY_LINES * quadrature->points &&
           swing < NOISY_SWING * deviation;
}

double features_roughness(const struct fine_quadrature *quadrature, const struct samples *samples,
                          struct gas_range *range, const struct gas_scales *scales)
{
    double roughness = 0.0;
    for (int n = 0; n < numbers_of(quadrature->scheme); n++) {
        if (range->most[n] - range->least[n] <= LEAST_CONTRAST * scales->of[n])
            continue;
        const double *values = samples->number[n];
        double mean = 0.0, deviation = 0.0;
#pragma omp simd reduction(+ : mean)
        for (int q = 0; q < quadrature->points; q++)
            mean += quadrature->weight[q] * values[q];
#pragma omp simd reduction(+ : deviation)
        for (int q = 0; q < quadrature->points; q++)
            deviation += quadrature->weight[q] * fabs(values[q] - mean);
        bool is_troubled = false;
        for (int stride = 1; !is_troubled && stride < quadrature->points;
             stride *= quadrature->per_axis)
            is_troubled = highest_modes(quadrature, values, stride) > TROUBLED_FRACTION * deviation;
        const double swing = range->most[n] - range->least[n];
        if (is_troubled && is_noise(quadrature, values, swing, deviation)) {
            range->noisy |= 1U << n;
        } else if (is_troubled) {
            roughness = fmax(roughness, swing / scales->of[n]);
            range->troubled |= 1U << n;
        }
    }
    return roughness;
}

bool features_is_unlike(const struct gas_range *range, const struct gas_scales *scales, int number,
                        double value)
{
    const double least = range->least[number], most = range->most[number];
    const double margin = (range->noisy >> number & 1 ? NOISY_SWING : 0.5) * (most - least) +
                          LEAST_CONTRAST * scales->of[number];
    return value < least - margin || value > most + margin;
}

/* Points at equal distances, from an inset on each side of a cell to that on the other. */
struct lattice {
    int64_t along;
    double inset; /* in cells */
};

/* A singular point is no witness. */
static void note_witnesses(const struct scheme *scheme, const struct samples *samples,
                           double x[][MAX_DIMENSIONS], const struct gas_range *range,
                           const struct gas_scales *scales, struct witnesses *found)
{
    const struct gas_range seen = features_range(scheme, samples);
    for (int n = 0; n < numbers_of(scheme); n++) {
        if (!features_is_unlike(range, scales, n, seen.least[n]) &&
            !features_is_unlike(range, scales, n, seen.most[n]))
            continue;
        for (int q = 0; q < samples->count && found->count < MOST_WITNESSES; q++) {
            const double value = samples->number[n][q];
            if (isfinite(value) && features_is_unlike(range, scales, n, value))
                found->item[found->count++] =
                    (struct witness){{x[q][0], x[q][1], x[q][2]}, n, value};
        }
    }
}

static void search(const struct setup *setup, struct leaf leaf, struct lattice lattice,
                   const struct gas_range *range, const struct gas_scales *scales,
                   struct witnesses *found)
{
    const int dimensions = setup->grid->dimensions;
    const double size = grid_cell_size(setup->grid, leaf.level);
    const double spacing = (1.0 - 2.0 * lattice.inset) / (double)(lattice.along - 1);
    double centre[MAX_DIMENSIONS], x[MAX_SAMPLES][MAX_DIMENSIONS];
    leaf_centre(setup->grid, leaf, centre);
    int64_t index[MAX_DIMENSIONS + 1] = {0};
    while (index[dimensions] == 0 && found->count < MOST_WITNESSES) {
        int count = 0;
        for (; count < MAX_SAMPLES && index[dimensions] == 0; count++) {
            for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
                x[count][axis] = centre[axis] +
                                 (axis < dimensions
                                      ? size * (lattice.inset - 0.5 + spacing * (double)index[axis])
                                      : 0.0);
            for (int axis = 0; ++index[axis] == lattice.along && axis < dimensions; axis++)
                index[axis] = 0;
        }
        struct samples samples;
        setup_initial_states(setup, count, x, &samples);
        note_witnesses(setup->scheme, &samples, x, range, scales, found);
    }
}

/* Small things are most often put on a corner, an edge or the middle of a cell. */
void features_search(const struct setup *setup, struct leaf leaf, const struct gas_range *range,
                     const struct gas_scales *scales, struct witnesses *found)
{
    const struct grid *grid = setup->grid;
    found->count = 0;
    search(setup, leaf, (struct lattice){3, ldexp(INSET, (int)leaf.level - grid->levels)}, range,
           scales, found);
    const double affordable =
        (SEARCH_BITS - log2((double)grid_base_count(grid))) / grid->dimensions;
    const int level = (int)fmin(grid->levels + SEARCH_LEVELS, affordable);
    const bool is_finer_than_gauss = level > 2;
    if (PROBLEMS[setup->settings->name]->is_users_own && is_finer_than_gauss &&
        level > leaf.level) {
        const int64_t along = INT64_C(1) << (level - leaf.level);
        search(setup, leaf, (struct lattice){along, 0.5 / (double)along}, range, scales, found);
    }
}
