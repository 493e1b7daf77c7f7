/* The polynomial of one cell, as doubles. */
#pragma once

#include "kernels/basis/basis.h"

/* From its values at the Gauss points, x fastest. */
void modes_from_points(const struct basis *basis, const double *values, double *modes);

/* dx times the derivative along one axis, as a sparse matrix. */
struct derivative {
    int count;
    struct derivative_term {
        int to, from;
        double factor;
    } terms[MAX_MODES * MAX_ORDER / 2];
};

void derivative_init(struct derivative *derivative, const struct basis *basis, int axis);

/* The mean over the cell of one polynomial times the derivative of another. */
double modes_times_derivative(const struct derivative *derivative, const double *one,
                              const double *other);
