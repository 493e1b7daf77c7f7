/* The vortex of Orszag and Tang (1979), in its compressible form. */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)setup;
    (void)offset;
    return (struct lodestone_gas){
        .rho = 25.0 / (36.0 * M_PI),
        .v = {-sin(2.0 * M_PI * x[1]), sin(2.0 * M_PI * x[0]), 0.0},
        .pressure = 5.0 / (12.0 * M_PI),
        .b = {from_gauss(-sin(2.0 * M_PI * x[1])), from_gauss(sin(4.0 * M_PI * x[0])), 0.0},
    };
}

static const char *const defaults[] = {
    "mesh.cells=128 128", "mesh.lower=0 0", "mesh.upper=1 1", "time.end=0.5", NULL,
};

const struct problem problem_orszag_tang = {
    .name = "orszag_tang",
    .summary = "smooth vortex that steepens into interacting shocks",
    .min_dimensions = 2,
    .defaults = defaults,
    .state = state,
};
