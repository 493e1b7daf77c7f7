/* The L2 projection of the problem's initial state onto one cell. A state that is not admissible
 * fails with its place. `seen` is widened to cover the scalars. */
#pragma once

#include "src/discrete/fine_quadrature.h"
#include "src/discrete/scalar_bounds.h"
#include "src/problems/problem.h"

bool projection_of_leaf(const struct setup *setup, const struct fine_quadrature *quadrature,
                        struct leaf leaf, double *weights, struct scalar_bounds *seen,
                        struct error *error);

/* From the state at `position`, one for each of the quadrature's points. */
bool projection_of_samples(const struct setup *setup, const struct fine_quadrature *quadrature,
                           double position[][MAX_DIMENSIONS], double *weights,
                           struct scalar_bounds *seen, struct error *error);
