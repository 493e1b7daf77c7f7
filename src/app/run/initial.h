/* Starts a run from the problem's initial state. Collective. */
#pragma once

#include "src/amr/remesh.h"

/* Projects the state, and refines the mesh to suit it. */
bool initial_state_set(struct solution *solution, struct adaptation *adaptation,
                       struct error *error);

/* Takes the floors' scales from the state, so that no result depends on units. */
bool initial_scales_set(struct solution *solution, struct error *error);

/* Collective. Widens the scalars' bounds to cover the cell means, for a state that no run with
 * those bounds has made. */
void initial_bounds_cover_means(struct solution *solution);

/* Collective. Warns if a resumed state is beyond single precision, as for an initial one. */
bool initial_cells_survey(const struct solution *solution, struct error *error);
