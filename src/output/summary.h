/* summary.json: how the run ended and what it cost. */
#pragma once

#include "src/analysis/diagnostics.h"

/* Collective. `outcome` is the run's own status and message; `error` is for this write. */
bool summary_write(struct solver *solver, const struct error *outcome, struct error *error);

/* This rank's time in the time loop, without set-up and output. */
double summary_step_seconds(const struct solver *solver);
