/* The ghosts beyond the boundaries of the box that are not periodic. */
#pragma once

#include "src/dg/solution.h"
#include "src/dg/step_reduction.h"

/* Collective. Sets fixed boundaries and plates from the initial state, once for each mesh. */
bool boundary_set_fixed(struct solution *solution, struct error *error);

/* Fills one batch of the other ghosts from `state`, on any thread. Widens `inflow` by the scalars
 * that the problem has put in. */
void boundary_update(const struct domain *domain, const struct stage_parameters *now,
                     const struct stored *state, const struct boundary_batch *batch,
                     struct scalar_bounds *inflow);

/* The mean of each variable beyond the n-th boundary face. `means` has room for MAX_ROWS. */
void boundary_means(const struct domain *domain, const struct stage_parameters *now,
                    const struct stored *state, int64_t n, double *means);

/* Notes the signal speeds of the gas that waits beyond the sides: an inflow may be the fastest. */
void boundary_note_speeds(const struct domain *domain, const struct stage_parameters *now,
                          const struct stored *state, struct step_reduction *found);
