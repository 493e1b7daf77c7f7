/* One state everywhere. */
#include <stddef.h>

#include "src/problems/problem.h"

static struct gas_state state(const struct problem_settings *settings, const double x[3],
                              const double offset[3])
{
    (void)x;
    (void)offset;
    return gas_from_numbers(&settings->state);
}

static void drift(const struct problem_settings *settings, double velocity[3])
{
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] = gas_from_numbers(&settings->state).v[axis];
}

static const char *const defaults[] = {
    "mesh.cells=32", "mesh.lower=0", "mesh.upper=1", "time.end=1", NULL,
};

const struct problem problem_uniform = {
    .name = "uniform",
    .summary = "one state everywhere",
    .min_dimensions = 1,
    .defaults = defaults,
    .state = state,
    .drift = drift,
};
