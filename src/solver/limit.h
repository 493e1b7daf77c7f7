/* Applies the slope and positivity limiters to the batches that are waiting for them. */
#pragma once

#include "src/solver/solver.h"

/* Every rank calls this. Returns how many of this rank's cells changed. */
int64_t limit_state(struct solver *solver, double *state, bool with_slopes);
