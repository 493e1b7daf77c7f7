/* Starts a run from the problem's initial state. Collective. */
#pragma once

#include "src/solver/solver.h"

/* Projects, refines, floors and limits the state, and surveys it for the first step. */
bool initial_state_set(struct solver *solver, struct error *error);

/* Takes the floors' scales from the state, so that no result depends on units. */
bool initial_scales_set(struct solver *solver, struct error *error);
