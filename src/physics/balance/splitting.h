/* Gives the children of a cell in balance their own equilibria, in place of their parent's. */
#pragma once

#include "src/dg/solution.h"
#include "src/physics/balance/reference.h"

/* As `after_split` of struct term. */
void splitting_keep_balance(struct reference_state *reference, const struct solution *solution,
                            int64_t cell, struct stored *children, int lane);
