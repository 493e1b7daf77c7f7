/* The magnetised Shu-Osher problem (Susanto 2014). The inflow on the left is supersonic. */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)setup;
    (void)offset;
    if (x[0] <= -4.0)
        return (struct lodestone_gas){3.5, {5.8846, 1.1198, 0.0}, 42.0267, {1.0, 3.6359, 0.0}, {0}};
    return (struct lodestone_gas){
        1.0 + 0.2 * sin(5.0 * x[0]), {0.0, 0.0, 0.0}, 1.0, {1.0, 1.0, 0.0}, {0}};
}

static const char *const defaults[] = {
    "mesh.cells=256",
    "mesh.lower=-5",
    "mesh.upper=5",
    "mesh.boundary=outflow",
    "mesh.boundary_x_low=fixed",
    "time.end=0.7",
    NULL,
};

const struct problem problem_shu_osher = {
    .name = "shu_osher",
    .summary = "a strong shock running into a density wave",
    .min_dimensions = 1,
    .defaults = defaults,
    .state = state,
};
