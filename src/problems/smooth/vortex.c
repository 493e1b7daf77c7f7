/* The isodensity vortex of Balsara (2004): an equilibrium, carried by a uniform flow. */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)x;
    const double angle = setup->settings->angle * M_PI / 180.0;
    const double r2 = offset[0] * offset[0] + offset[1] * offset[1];
    const double profile = exp(0.5 * (1.0 - r2)) / (2.0 * M_PI);
    const double swirl_x = -offset[1] * profile;
    const double swirl_y = offset[0] * profile;
    return (struct lodestone_gas){
        .rho = 1.0,
        .v = {M_SQRT2 * cos(angle) + swirl_x, M_SQRT2 * sin(angle) + swirl_y, 0.0},
        .pressure = 1.0 - 0.5 * r2 * profile * profile,
        .b = {swirl_x, swirl_y, 0.0},
    };
}

static void drift(const struct problem_settings *settings, double velocity[3])
{
    velocity[0] = M_SQRT2 * cos(settings->angle * M_PI / 180.0);
    velocity[1] = M_SQRT2 * sin(settings->angle * M_PI / 180.0);
}

static const char *const defaults[] = {
    "mesh.cells=64 64", "mesh.lower=-10 -10", "mesh.upper=10 10", "time.end=20", NULL,
};

const struct problem problem_vortex = {
    .name = "vortex",
    .summary = "smooth magnetised vortex carried across the box",
    .min_dimensions = 2,
    .needs_ideal_gas = true,
    .defaults = defaults,
    .state = state,
    .drift = drift,
};
