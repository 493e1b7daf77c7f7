/* Projects the initial state onto one cell, and halves the cell again and again where the state has
 * a jump or a small feature. */
#pragma once

#include "src/dg/projection/features.h"
#include "src/dg/scalar_bounds.h"

/* `range` spans all that it has found. Failures and `seen` are
 * as in projection.h. */
void subdivision_project(const struct setup *setup, const struct fine_quadrature *quadrature,
                         struct leaf leaf, double *coefficients, struct gas_range *range,
                         struct scalar_bounds *seen, struct error *error);
