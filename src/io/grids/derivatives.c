#include "src/io/grids/derivatives.h"

#include <string.h>

void derivatives_add(const struct basis *basis, int axis, double factor, const double *coefficients,
                     double *sum)
{
    for (int m = 0; axis < basis->dimensions && m < basis->modes; m++) {
        int lower[MAX_DIMENSIONS];
        memcpy(lower, basis->degree[m], sizeof lower);
        while (lower[axis]-- > 0)
            sum[mode_index(basis->dimensions, lower[0], lower[1], lower[2])] +=
                factor * legendre_derivative(basis->degree[m][axis], lower[axis]) * coefficients[m];
    }
}

void derivatives_add_curl(const struct basis *basis, double size, double vector[][MAX_MODES],
                          double curl[][MAX_MODES])
{
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        derivatives_add(basis, j, 2.0 / size, vector[k], curl[i]);
        derivatives_add(basis, k, -2.0 / size, vector[j], curl[i]);
    }
}
