/* The ghosts beyond the sides of the box that are not periodic. */
#pragma once

#include "src/solver/solver.h"

/* Fills the ghosts of fixed sides from the initial state. Once for each mesh. */
void boundary_set_fixed(struct solver *solver);

/* Fills the other ghosts from `state`. */
void boundary_update(struct domain *domain, const double *state);

/* The mean of each variable beyond the n-th boundary face, for the slope limiter. */
void boundary_means(const struct domain *domain, const double *state, int64_t n, double *means);
