/* Vorticity and current inside a batch of cells, from the polynomials' own derivatives. */
#include "kernels/analysis/derivative.h"
#include "kernels/batch_kernels.h"
#include "kernels/dg/shape.h"

/* dx times the derivative along an axis of the density, the momentum and any field, at the points.
 */
static void differentiate(const struct scheme *scheme, const vec *coefficients, int axis,
                          struct point *slopes)
{
    const struct basis *basis = &scheme->basis;
    const int rows = 1 + (scheme->equations.has_field ? B_Z : MOM_Z);
    vec modes[rows * basis->modes];
    differentiate_rows(basis, coefficients, rows, axis, modes);
    shape_of(scheme)->evaluate(modes, rows, slopes);
}

void batch_curls(const struct scheme *scheme, const void *batch, const double *cell_size,
                 double *vorticity_squared, double *current_squared)
{
    const int points = scheme->basis.points;
    struct point gas[points], slopes[MAX_DIMENSIONS][points];
    shape_of(scheme)->evaluate((const vec *)batch, B_X, gas);
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        differentiate(scheme, (const vec *)batch, axis, slopes[axis]);
    vec vorticity = vec_zero();
    vec current = vec_zero();
    for (int q = 0; q < points; q++) {
        const vec volume = 1.0 / gas[q].row[RHO];
        for (int i = 0, j = 2; i < 3; j = i++) {
            const vec *d_i = slopes[i][q].row;
            const vec *d_j = slopes[j][q].row;
            /* rho dv = dm - v d rho */
            const vec spin =
                volume *
                (d_i[MOM_X + j] - d_j[MOM_X + i] -
                 volume * (gas[q].row[MOM_X + j] * d_i[RHO] - gas[q].row[MOM_X + i] * d_j[RHO]));
            const vec twist =
                scheme->equations.has_field ? d_i[B_X + j] - d_j[B_X + i] : vec_zero();
            vorticity += (real)scheme->basis.point_weight[q] * spin * spin;
            current += (real)scheme->basis.point_weight[q] * twist * twist;
        }
    }
    const struct units units = units_of(scheme);
    const vec per_length = 1.0 / load_sizes(scheme, cell_size);
    vec_store(vorticity_squared, vorticity * per_length * per_length,
              1.0 / (units_time(units) * units_time(units)));
    vec_store(current_squared, current * per_length * per_length,
              units_pressure(units) / (units.length * units.length));
}
