/* The steps that a run will take on its base grid, found without making its mesh. */
#pragma once

#include "src/discrete/solution.h"

struct step_estimate {
    double steps;
    double first_step;             /* from the initial state, and from any inflow beside it */
    struct lodestone_gas mean_gas; /* of that state, at rest and with the rms field along x */
};

/* It samples the initial state at up to 2^18 cell centres. Without driving, the first step is taken
 * to last. */
struct step_estimate estimate_steps(const struct solution *solution);
