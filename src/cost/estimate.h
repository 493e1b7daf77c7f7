/* What a run will cost, found without making its mesh. */
#pragma once

#include "src/cost/memory_estimate.h"
#include "src/discrete/solution.h"

/* The first Courant step on the base grid, from the initial state at up to 2^18 cell centres and
 * from any inflow beside them. A driven flow counts as already stirred. */
double estimate_first_step(const struct solution *solution);
