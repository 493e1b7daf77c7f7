/* Starts a run from the problem's initial state. Collective. */
#pragma once

#include "src/run/solver.h"

/* Projects, refines, floors and limits the state, and surveys it for the first step. */
bool initial_state_set(struct solver *solver, struct error *error);

/* Takes the floors' scales from the state, so that no result depends on units. */
bool initial_scales_set(struct solver *solver, struct error *error);

/* Collective. Widens the scalars' bounds to cover the cell means, for a state that no run with
 * those bounds has made. */
void initial_bounds_cover_means(struct solver *solver);
