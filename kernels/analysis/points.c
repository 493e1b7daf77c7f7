/* Between coefficients and the values at the Gauss points, for code outside the kernels. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/shape.h"

void batch_to_points(const struct scheme *scheme, const void *coefficients, int rows,
                     double *values)
{
    const ptrdiff_t points = scheme->basis.points;
    struct point at[points];
    for (ptrdiff_t row = 0; row < rows; row++) {
        shape_of(scheme)->evaluate((const vec *)coefficients + row * scheme->basis.modes, 1, at);
        for (ptrdiff_t q = 0; q < points; q++)
            vec_store(values + (row * points + q) * VEC_LANES, at[q].row[0],
                      unit_of_row(scheme, row));
    }
}

void batch_to_modes(const struct scheme *scheme, const double *values, int rows, void *coefficients)
{
    const ptrdiff_t points = scheme->basis.points;
    struct point at[points];
    for (ptrdiff_t row = 0; row < rows; row++) {
        for (ptrdiff_t q = 0; q < points; q++)
            at[q].row[0] =
                vec_load(values + (row * points + q) * VEC_LANES, unit_of_row(scheme, row));
        shape_of(scheme)->project(at, 1, (vec *)coefficients + row * scheme->basis.modes);
    }
}
