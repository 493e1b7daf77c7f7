/* What the stages of a step have added to cell means that went bad, so that the step could go on.
 * Taking it back at the end makes the step conservative again. */
#pragma once

#include "src/dg/domain.h"

struct debt {
    int64_t cell;
    double mean[MAX_ROWS]; /* as much of it as the step's result holds */
};

/* A cell's debts are in the order of the stages. */
typedef LIST_OF(struct debt) debt_list;

/* These may be called by any thread. */
void debts_add(debt_list *debts, struct debt debt);

/* Where a stage has all but emptied a cell, gives it the means that it had `before`, and no modes.
 * Floors would leave it with enormous speeds. Returns the number of new debts. */
int debts_refill_batch(debt_list *debts, const struct domain *domain,
                       const struct stage_parameters *now, int64_t batch,
                       const struct stored *before, struct stored *after, double carry_over);

void debts_repay(const debt_list *debts, const struct domain *domain, struct stored *state);
