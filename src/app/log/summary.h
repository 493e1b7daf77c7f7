/* summary.json: how the run ended and what it cost. */
#pragma once

#include "src/amr/remesh.h"
#include "src/diagnostics/budget.h"

/* Collective. `outcome` is the run's own status and message; `error` is for this write.
 * `balance` is NULL in a run with no budgets. */
bool summary_write(struct solution *solution, const struct stepper *stepper,
                   const struct adaptation *adaptation, const struct balance *balance,
                   const struct error *outcome, struct error *error);
