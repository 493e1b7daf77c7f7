/* Chooses the length of a step, and the cleaning speed, from the solver's survey. */
#pragma once

#include "src/run/solver.h"

/* The step that the Courant condition allows for the fastest `crossing_rate`. */
double step_courant(const struct config *config, double crossing_rate);

/* The crossing rate that a cleaning speed stands for in cells of one level. */
double step_cleaning_rate(const struct config *config, double speed, int64_t level);

bool step_size_set_cleaning_speed(struct solver *solver, struct error *error);

/* Also sets the scheme's cleaning speed and damping. Fails if the step has collapsed. */
bool step_size_choose(struct solver *solver, double *length, struct error *error);
