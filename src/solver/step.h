/* Chooses and takes time steps. Collective. */
#pragma once

#include "src/solver/solver.h"

/* Floors, limits and surveys a freshly projected state. */
bool step_prepare_first(struct solver *solver, struct error *error);

/* Surveys a state on a new mesh, and keeps it positive in the new cells and at the new points of
 * hanging faces. */
bool step_prepare_adapted(struct solver *solver, struct error *error);

/* The step that the Courant condition allows for the fastest `crossing_rate`. Not collective. */
double step_courant(const struct config *config, double crossing_rate);

/* The crossing rate that a cleaning speed stands for in cells of one level. Not collective. */
double step_cleaning_rate(const struct config *config, double speed, int64_t level);

/* Takes one step, but not past `until`. On failure the solver keeps the last good state. */
bool step_take(struct solver *solver, double until, struct error *error);
