/* Diagnostics of a batch of cells, with the scheme's own quadrature. */
#include <math.h>

#include "kernels/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"
#include "kernels/traces/gas_points.h"

static void measure_gas(const struct scheme *scheme, const vec *coefficients,
                        struct cell_measures *measures)
{
    struct primitive gas[scheme->basis.points];
    gas_at_points(scheme, coefficients, gas);
    vec kinetic = vec_zero();
    vec magnetic = vec_zero();
    vec density = vec_broadcast(INFINITY);
    vec pressure = vec_broadcast(INFINITY);
    for (int q = 0; q < scheme->basis.points; q++) {
        const struct primitive w = gas[q];
        const real half_weight = (real)(0.5 * scheme->basis.point_weight[q]);
        kinetic += half_weight * w.rho * dot(w.v, w.v);
        magnetic += half_weight * dot(w.b, w.b);
        density = vec_min(density, w.rho);
        pressure = vec_min(pressure, w.pressure);
    }
    const struct units units = units_of(scheme);
    vec_store(measures->kinetic, kinetic, units_pressure(units));
    vec_store(measures->magnetic, magnetic, units_pressure(units));
    vec_store(measures->min_density, density, units.density);
    vec_store(measures->min_pressure, pressure, units_pressure(units));
}

void batch_pressure_smoothness(const struct scheme *scheme, const void *batch, double *smoothness)
{
    const struct basis *basis = &scheme->basis;
    struct primitive gas[basis->points];
    struct point values[basis->points];
    vec modes[basis->modes];
    gas_at_points(scheme, batch, gas);
    for (int q = 0; q < basis->points; q++)
        values[q].row[0] = gas[q].pressure;
    shape_of(scheme)->project(values, 1, modes);
    double found[VEC_LANES];
    batch_smoothness(scheme, modes, (double[MAX_ROWS]){UNIT_IS_CELL_MEAN}, found);
    for (int lane = 0; lane < VEC_LANES; lane++)
        smoothness[lane] = found[lane] > smoothness[lane] ? found[lane] : smoothness[lane];
}

/* The mean of |div B| per unit reference length. */
static vec interior_divergence(const struct scheme *scheme, const vec *coefficients)
{
    const struct basis *basis = &scheme->basis;
    const vec *field = coefficients + (ptrdiff_t)B_X * basis->modes;
    vec divergence[MAX_MODES];
    for (int m = 0; m < basis->modes; m++) {
        divergence[m] = vec_zero();
        for (int t = 0; m < basis->divergence_modes && t < basis->divergence[m].terms; t++)
            divergence[m] +=
                (real)basis->divergence[m].value[t] * field[basis->divergence[m].index[t]];
    }
    struct point values[MAX_POINTS];
    shape_of(scheme)->evaluate(divergence, 1, values);
    vec mean = vec_zero();
    for (int q = 0; q < basis->points; q++)
        mean += (real)basis->point_weight[q] * vec_abs(values[q].row[0]);
    return mean;
}

void batch_measure(const struct scheme *scheme, const struct cell_batch *cells,
                   struct cell_measures *measures)
{
    const vec *coefficients = (const vec *)cells->coefficients;
    const vec size = load_sizes(scheme, cells->cell_size);
    const ptrdiff_t face_modes = scheme->basis.face_modes;
    measure_gas(scheme, coefficients, measures);

    vec jumps = vec_zero();
    vec outflow = vec_zero();
    for (int face = 0; HAS_FIELD && face < 2 * scheme->basis.dimensions; face++) {
        vec buffer[scheme_record_size(scheme)];
        const struct gathered record = locate_records(scheme, cells, face, buffer);
        const bool high = face_side(face) == HIGH;
        jumps += gathered_row(record, (high ? JUMP_LEFT : JUMP_RIGHT) * face_modes);
        outflow += (real)(high ? 1 : -1) * gathered_row(record, JUMP_FIELD * face_modes);
    }
    const vec interior = HAS_FIELD ? interior_divergence(scheme, coefficients) : vec_zero();
    const double unit = units_of(scheme).field / units_of(scheme).length;
    vec_store(measures->interior_divergence, 2.0 * interior / size, unit);
    vec_store(measures->jump_divergence, jumps / size, unit);
    vec_store(measures->signed_divergence, outflow / size, unit);
}
