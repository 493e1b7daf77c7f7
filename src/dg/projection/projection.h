/* The L2 projection of the problem's initial state onto one cell. A state that is not admissible
 * fails with its place. `seen` is widened to cover the scalars. */
#pragma once

#include "src/dg/projection/fine_quadrature.h"
#include "src/dg/scalar_bounds.h"
#include "src/problems/problem.h"

void projection_sample(const struct setup *setup, int count, double position[][MAX_DIMENSIONS],
                       struct samples *samples, struct error *error);

/* Gives the conserved state as [row][point]. */
void projection_conserve(const struct scheme *scheme, const struct samples *samples, double *rows,
                         struct scalar_bounds *seen);

/* For a setup that has texels. */
bool projection_of_texels(const struct setup *setup, struct leaf leaf, double *coefficients,
                          struct scalar_bounds *seen, struct error *error);

/* From the state at `position`, one for each of the quadrature's points. */
bool projection_of_samples(const struct setup *setup, const struct fine_quadrature *quadrature,
                           double position[][MAX_DIMENSIONS], double *coefficients,
                           struct scalar_bounds *seen, struct error *error);
