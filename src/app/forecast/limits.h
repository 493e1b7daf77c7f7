/* Refuses a run that could never end, or whose outputs could not be kept. Collective. */
#pragma once

#include "src/app/forecast/step_estimate.h"

/* For the rest of a run. The solution need only be open. */
bool limits_allow(const struct solution *solution, struct run_mark from, struct error *error);

/* The same, but for the free space of this machine's disk. */
bool limits_allow_anywhere(const struct solution *solution, struct run_mark from,
                           struct error *error);
