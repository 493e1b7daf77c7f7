#include "src/physics/driving/band.h"

#include <string.h>

/* So that a wave on the edge of the band is inside, whatever the round-off in the box's boundaries.
 */
#define EDGE 1e-9

/* Of each axis's share in the wave vectors. */
#define ISOTROPY 1e-3

enum { MOST_ROUNDS = 200 };

int64_t band_period(const struct config *config, int axis)
{
    return config->grid.cells[axis] / problem_copies(&config->problem, axis);
}

int64_t band_longest_period(const struct config *config)
{
    int64_t most = 0;
    for (int axis = 0; axis < config->grid.dimensions; axis++)
        most = band_period(config, axis) > most ? band_period(config, axis) : most;
    return most;
}

int64_t band_shortest_period(const struct config *config)
{
    int64_t least = INT64_MAX;
    for (int axis = 0; axis < config->grid.dimensions; axis++)
        least = band_period(config, axis) < least ? band_period(config, axis) : least;
    return least;
}

static double least_wave_number(const struct config *config, int axis)
{
    return (double)band_longest_period(config) / (double)band_period(config, axis);
}

int band_reach(const struct config *config, int axis)
{
    return axis < config->grid.dimensions
               ? (int)((config->driving.k_max + EDGE) / least_wave_number(config, axis))
               : 0;
}

static double shape(const struct config *config, double size)
{
    const double low = config->driving.k_min, high = config->driving.k_max;
    if (config->driving.spectrum == DRIVING_POWER_LAW)
        return pow(size, config->driving.slope);
    if (config->driving.spectrum == DRIVING_BAND || config->driving.is_flat)
        return 1.0;
    return size > low + EDGE && size < high - EDGE ? (size - low) * (high - size) : 0.0;
}

double band_variance(const struct config *config, const int n[3], double k[3])
{
    double tilt = 0.0;
    for (int axis = 0; axis < 3; axis++) {
        k[axis] = n[axis] ? n[axis] * least_wave_number(config, axis) : 0.0;
        tilt += config->driving.tilt[axis] * k[axis] * k[axis];
    }
    const double size = sqrt(squared_length(k));
    if (size < config->driving.k_min - EDGE || size > config->driving.k_max + EDGE)
        return 0.0;
    /* A shell holds k^(D - 1) waves. */
    return pow(size, 1 - config->grid.dimensions) * shape(config, size) * exp(tilt / (size * size));
}

bool band_next_wave(const struct config *config, int n[3])
{
    for (int axis = 0; axis < config->grid.dimensions; axis++) {
        if (++n[axis] <= band_reach(config, axis))
            return true;
        n[axis] = -band_reach(config, axis);
    }
    return false;
}

/* Gives the total variance, and its part along each axis. */
static double sum_variances(const struct config *config, double parts[3])
{
    double total = 0.0, k[3];
    memset(parts, 0, 3 * sizeof *parts);
    for (int n[3] = {0}; band_next_wave(config, n);) {
        const double variance = band_variance(config, n, k);
        total += variance;
        for (int axis = 0; axis < 3; axis++)
            parts[axis] += variance * k[axis] * k[axis] / squared_length(k);
    }
    return total;
}

/* A long box has more waves along its long axis. Iterative scaling gives all axes one share. */
static bool level_axes(struct config *config)
{
    const int dimensions = config->grid.dimensions;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        double parts[3], excess[3] = {0}, worst = 0.0;
        const double total = sum_variances(config, parts);
        for (int axis = 0; axis < dimensions; axis++) {
            excess[axis] = parts[axis] > 0.0 ? log(dimensions * parts[axis] / total) : INFINITY;
            worst = fmax(worst, fabs(excess[axis]));
        }
        if (worst < ISOTROPY)
            return true;
        if (isinf(worst))
            break;
        for (int axis = 0; axis < dimensions; axis++)
            config->driving.tilt[axis] -= excess[axis];
    }
    memset(config->driving.tilt, 0, sizeof config->driving.tilt);
    return false;
}

/* A parabola vanishes on the edges of the band. Where it needs the waves there, it is flat. */
bool band_weigh(struct config *config)
{
    double parts[3];
    const bool levels = !config->driving.anisotropic;
    const bool has_inner_wave = sum_variances(config, parts) > 0.0;
    config->driving.is_isotropic = levels && level_axes(config);
    if (has_inner_wave && (config->driving.is_isotropic || !levels))
        return true;
    config->driving.is_flat = true;
    config->driving.is_isotropic = levels && level_axes(config);
    return sum_variances(config, parts) > 0.0;
}
