/* What the open boundaries of the box remember of the gas beyond them. */
#pragma once

#include "src/dg/domain.h"
#include "src/mesh/partition.h"

bool open_boundaries_have_exterior(const struct domain *domain, int face);

/* Gives a batch of a side's faces its exterior state, as [number][lane]. */
void open_boundaries_recall(const struct domain *domain, const struct boundary_batch *batch,
                            double *exterior);

/* Starts each face that has no exterior state yet from the trace of `state`. */
void open_boundaries_start(struct domain *domain, const struct stage_parameters *now,
                           const struct stored *state);

/* Gives what sources add in a step to the gas beyond a batch's faces, or false if nothing. */
typedef bool boundary_heating(const void *context, const struct boundary_batch *batch,
                              const struct open_step *step, struct stored *heating);

/* Moves the exterior state on over a step of the given length. */
void open_boundaries_advance(struct domain *domain, const struct stage_parameters *now,
                             const struct stored *before, const struct stored *after, double length,
                             boundary_heating *find_heating, const void *context);

/* The faces of this rank that remember, in the order of their cells and then of their sides. */
int64_t open_boundaries_count(const struct domain *domain);

/* Copy their exterior states, [face][scheme_exterior_size], out of and into the domain. Those
 * that come in have so many `numbers`, and may lack the ambient gas. */
double *open_boundaries_save(const struct domain *domain);
void open_boundaries_load(struct domain *domain, const double *exteriors, int64_t numbers);

/* Collective. Carries the exterior states over to a new mesh. */
void open_boundaries_move(const struct domain *from, struct domain *to,
                          const struct partition *partition);
