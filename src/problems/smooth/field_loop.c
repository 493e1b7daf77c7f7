/* The field loop of Gardiner and Stone (2005): A_z = 0.001 (0.3 - r) inside r = 0.3. */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)setup;
    (void)x;
    const double r = hypot(offset[0], offset[1]);
    const double strength = r > 0.0 && r < 0.3 ? 1e-3 / r : 0.0;
    return (struct lodestone_gas){
        .rho = 1.0,
        .v = {2.0, 1.0, 0.0},
        .pressure = 1.0,
        .b = {-strength * offset[1], strength * offset[0], 0.0},
    };
}

static const char *const defaults[] = {
    "mesh.cells=128 128", "mesh.lower=-1 -1", "mesh.upper=1 1", "time.end=2", NULL,
};

const struct problem problem_field_loop = {
    .name = "field_loop",
    .summary = "weak magnetic loop carried obliquely across the box",
    .min_dimensions = 2,
    .defaults = defaults,
    .state = state,
};
