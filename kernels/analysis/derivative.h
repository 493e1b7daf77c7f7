#pragma once

#include <stddef.h>

#include "kernels/basis/basis.h"
#include "kernels/simd/vec.h"

/* The modes of dx times the derivative along an axis inside the cells, for their first rows. */
static inline void differentiate_rows(const struct basis *basis, const vec *coefficients, int rows,
                                      int axis, vec *modes)
{
    for (int w = 0; w < rows * basis->modes; w++)
        modes[w] = vec_zero();
    for (int m = 0; m < basis->modes; m++) {
        int low[MAX_DIMENSIONS] = {basis->degree[m][0], basis->degree[m][1], basis->degree[m][2]};
        for (low[axis]--; low[axis] >= 0; low[axis] -= 2) {
            const real share = (real)(2.0 * legendre_derivative(basis->degree[m][axis], low[axis]));
            const int lower = mode_index(basis->dimensions, low[0], low[1], low[2]);
            for (ptrdiff_t first = 0; first < (ptrdiff_t)rows * basis->modes; first += basis->modes)
                modes[first + lower] += share * coefficients[first + m];
        }
    }
}
