/* The steps that the rest of a run will take, from those that it has taken. One rank. */
#pragma once

#include "src/app/forecast/step_estimate.h"

/* `history` is the path of its table, which may be missing, and `stored` its parameters so far. The
 * state has so many `cells`. */
void measured_steps_extend(struct step_estimate *estimate, const char *history,
                           const struct config *config, const struct config *stored,
                           struct run_mark from, double cells);
