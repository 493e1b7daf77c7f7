#pragma once

#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

/* The gas at a batch's Gauss points. With dual energy its pressure is that of the thermal row. */
static inline void gas_at_points(const struct scheme *scheme, const vec *coefficients,
                                 struct primitive *gas)
{
    const struct basis *basis = &scheme->basis;
    struct point values[basis->points];
    shape_of(scheme)->evaluate(coefficients, SET_ROWS, values);
    for (int q = 0; q < basis->points; q++)
        gas[q] = primitive_from(point_state(&values[q]), eos_of(scheme));
    if (!scheme->has_dual_energy)
        return;
    shape_of(scheme)->evaluate(
        coefficients + (ptrdiff_t)scheme_dual_row(scheme, DUAL_THERMAL) * basis->modes, 1, values);
    for (int q = 0; q < basis->points; q++)
        gas[q].pressure = (eos_of(scheme).gamma - 1.0) * values[q].row[0];
}

ALWAYS_INLINE vec component(struct vec3 a, int axis)
{
    return vec3_along(a, axis).x;
}
