/* The gas at the points of a face, as the Riemann solver takes it. */
#pragma once

#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

/* The face's mean follows its points. With dual energy the pressure is the thermal row's, since
 * that of the total energy holds the truncation error of its other parts. */
ALWAYS_INLINE void face_states(const struct scheme *scheme, int axis, const struct gathered *cells,
                               enum side side, struct point *values)
{
    const struct face_transforms *transforms = &shape_of(scheme)->face[axis];
    transforms->evaluate(cells, side, ROWS_ALONG[axis], scheme_gas_rows(scheme), values);
    if (!HAS_ENERGY || !scheme->has_dual_energy)
        return;
    const int points = scheme->basis.face_points;
    struct point thermal[points + 1];
    transforms->evaluate(cells, side, &(int){scheme_dual_row(scheme, DUAL_THERMAL)}, 1, thermal);
    for (int q = 0; q <= points; q++)
        energy_store(values[q].row, 1,
                     thermal[q].row[0] + non_thermal_energy(point_state(&values[q])));
}

/* Of whole cells; a ghost gives that of its trace. */
ALWAYS_INLINE vec mean_density(struct gathered cells)
{
    return gathered_row(cells, RHO);
}
