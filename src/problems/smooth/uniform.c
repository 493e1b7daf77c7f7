/* One state everywhere. */
#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)x;
    (void)offset;
    return gas_from_numbers(setup->settings->state.value);
}

static void drift(const struct problem_settings *settings, double velocity[3])
{
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] = gas_from_numbers(settings->state.value).v[axis];
}

const struct problem problem_uniform = {
    .name = "uniform",
    .summary = "one state everywhere",
    .min_dimensions = 1,
    .defaults = UNIT_BOX_DEFAULTS,
    .state = state,
    .drift = drift,
};
