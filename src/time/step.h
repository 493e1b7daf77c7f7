/* Takes time steps, and readies a state for the next one. Collective. */
#pragma once

#include "src/run/solver.h"

/* Floors, limits and surveys a freshly projected state. */
bool step_prepare_first(struct solver *solver, struct error *error);

/* Surveys a state on a new mesh, and keeps it positive in the new cells and at the new points of
 * hanging faces. */
bool step_prepare_adapted(struct solver *solver, struct error *error);

/* Completes the survey of a state that was saved after a step, and leaves the state alone. */
void step_prepare_resumed(struct solver *solver);

/* Takes one step, but not past `until`. On failure the solver keeps the last good state. */
bool step_take(struct solver *solver, double until, struct error *error);
