/* A ball of high pressure in a uniform gas and field, at the middle of the box. */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)x;
    const double *b = setup->settings->field.value;
    const double r = sqrt(offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]);
    return (struct lodestone_gas){
        .rho = setup->settings->density,
        .pressure = r < setup->settings->radius ? setup->settings->inner_pressure
                                                : setup->settings->outer_pressure,
        .b = {b[0], b[1], b[2]},
    };
}

static const char *const defaults[] = {
    "mesh.cells=128 128", "mesh.lower=0 0", "mesh.upper=1 1", "time.end=0.2", NULL,
};

const struct problem problem_blast = {
    .name = "blast",
    .summary = "over-pressured ball in a uniform field, in any dimension",
    .min_dimensions = 1,
    .needs_ideal_gas = true,
    .defaults = defaults,
    .state = state,
};
