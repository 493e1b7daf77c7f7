/* Adapts the mesh to the solution. Collective. */
#pragma once

#include "src/run/solver.h"

/* Splits and merges once. `changed` tells whether any cell did; if so, the state has yet to be
 * inspected. */
bool adapt_once(struct solver *solver, bool is_initial, bool *changed, struct error *error);

/* Adapts if this step is due for it, and leaves the state ready for the step. */
bool adapt_if_due(struct solver *solver, struct error *error);
