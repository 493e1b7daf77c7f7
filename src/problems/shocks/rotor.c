/* The first rotor problem of Toth (2000). */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)setup;
    (void)x;
    const double disc = 0.1;
    const double rim = 0.115;
    const double taper = fmin(1.0, fmax(0.0, (rim - hypot(offset[0], offset[1])) / (rim - disc)));
    const double spin = 2.0 * taper / disc;
    return (struct lodestone_gas){
        .rho = 1.0 + 9.0 * taper,
        .v = {-spin * offset[1], spin * offset[0], 0.0},
        .pressure = 1.0,
        .b = {from_gauss(5.0), 0.0, 0.0},
    };
}

static const char *const defaults[] = {
    "mesh.cells=128 128", "mesh.lower=0 0", "mesh.upper=1 1",
    "physics.gamma=1.4",  "time.end=0.15",  NULL,
};

const struct problem problem_rotor = {
    .name = "rotor",
    .summary = "dense spinning disc that winds up a uniform field",
    .min_dimensions = 2,
    .defaults = defaults,
    .state = state,
};
