/* What the stages of a step have added to cell means that went bad, so that the step could go on.
 * Taking it back at the end makes the step conservative again. */
#pragma once

#include "src/dg/domain.h"

struct deficit {
    int64_t cell;
    double mean[MAX_ROWS]; /* as much of it as the step's result holds */
};

/* A cell's deficits are in the order of the stages. */
typedef LIST_OF(struct deficit) deficit_list;

/* These may be called by any thread. */
void deficits_add(deficit_list *deficits, struct deficit deficit);

/* Where a stage has all but emptied a cell, gives it the means that it had `before`, and no modes.
 * Floors would leave it with enormous speeds. Returns the number of new deficits. */
int deficits_refill_batch(deficit_list *deficits, const struct domain *domain,
                          const struct stage_parameters *now, int64_t batch,
                          const struct stored *before, struct stored *after, double carry_over);

void deficits_repay(const deficit_list *deficits, const struct domain *domain,
                    struct stored *state);
