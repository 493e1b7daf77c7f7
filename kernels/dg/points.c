/* Between weights and the values at the Gauss points, for code outside the kernels. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/shape.h"

void batch_to_points(const struct scheme *scheme, const double *weights, int rows, double *values)
{
    const ptrdiff_t points = scheme->basis.points;
    struct point at[points];
    for (ptrdiff_t row = 0; row < rows; row++) {
        shape_of(scheme)->evaluate((const vec *)weights + row * scheme->basis.modes, 1, at);
        for (ptrdiff_t q = 0; q < points; q++)
            ((vec *)values)[row * points + q] = at[q].row[0];
    }
}

void batch_to_modes(const struct scheme *scheme, const double *values, int rows, double *weights)
{
    const ptrdiff_t points = scheme->basis.points;
    struct point at[points];
    for (ptrdiff_t row = 0; row < rows; row++) {
        for (ptrdiff_t q = 0; q < points; q++)
            at[q].row[0] = ((const vec *)values)[row * points + q];
        shape_of(scheme)->project(at, 1, (vec *)weights + row * scheme->basis.modes);
    }
}
