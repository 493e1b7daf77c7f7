/* Looks for a mistake in a user's initial field. */
#pragma once

#include "src/discrete/solution.h"

/* Collective. Warns if the field is not divergence-free. */
void divergence_check(struct solution *solution);
