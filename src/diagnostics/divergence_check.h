/* Looks for a mistake in a user's initial field. */
#pragma once

#include "src/dg/solution.h"

/* Collective. Refuses one whose divergence is beyond the error of its sampling. */
bool divergence_check(struct solution *solution, struct error *error);
