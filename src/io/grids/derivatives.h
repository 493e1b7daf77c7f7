/* Derivatives of a cell's polynomials, inside it. They are polynomials too. */
#pragma once

#include "kernels/basis/basis.h"

/* Adds `factor` times the derivative, per unit reference length, to `sum`. */
void derivatives_add(const struct basis *basis, int axis, double factor, const double *coefficients,
                     double *sum);

/* Adds the curl of three rows, in a cell of the given size, to three others. */
void derivatives_add_curl(const struct basis *basis, double size, double vector[][MAX_MODES],
                          double curl[][MAX_MODES]);
