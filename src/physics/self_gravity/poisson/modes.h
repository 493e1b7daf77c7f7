/* The polynomial of one cell, as doubles. */
#pragma once

#include "kernels/basis/basis.h"

/* From its values at the Gauss points, x fastest. */
void modes_from_points(const struct basis *basis, const double *values, double *modes);

/* The mean over the cell of one polynomial times dx times the derivative of another. */
double modes_times_derivative(const struct basis *basis, const double *one, const double *other,
                              int axis);
