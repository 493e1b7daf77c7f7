/* Two current sheets at beta = 0.1, shaken by a shear flow (Hawley and Stone 1995). */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)setup;
    const double field = from_gauss(1.0);
    return (struct lodestone_gas){
        .rho = 1.0,
        .v = {0.1 * sin(2.0 * M_PI * x[1]), 0.0, 0.0},
        .pressure = 0.1 * 0.5 * field * field,
        .b = {0.0, fabs(offset[0]) > 0.25 ? field : -field, 0.0},
    };
}

static const char *const defaults[] = {
    "mesh.cells=128 128", "mesh.lower=0 0", "mesh.upper=1 1", "time.end=10", NULL,
};

const struct problem problem_current_sheet = {
    .name = "current_sheet",
    .summary = "two reconnecting current sheets at low beta",
    .min_dimensions = 2,
    .defaults = defaults,
    .state = state,
};
