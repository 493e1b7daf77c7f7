/* Looks for a mistake in a user's initial field. */
#pragma once

#include "src/run/solver.h"

/* Collective. Warns if the field is not divergence-free. */
void divergence_check(struct solver *solver);
