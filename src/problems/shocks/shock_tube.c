/* Two uniform states side by side. The defaults are those of Brio and Wu (1988). */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)offset;
    const struct problem_settings *settings = setup->settings;
    return gas_from_numbers(x[settings->axis] < settings->interface ? settings->left.value
                                                                    : settings->right.value);
}

static const char *const defaults[] = {
    "mesh.cells=512",  "mesh.lower=0", "mesh.upper=1", "mesh.boundary=fixed",
    "physics.gamma=2", "time.end=0.1", NULL,
};

const struct problem problem_shock_tube = {
    .name = "shock_tube",
    .summary = "two uniform states that meet at a plane (Brio-Wu by default)",
    .min_dimensions = 1,
    .defaults = defaults,
    .state = state,
};
