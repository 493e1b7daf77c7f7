/* The flux through a face from five Riemann problems instead of nine, for an isothermal gas at
 * order 3 in 3D.
 *
 * The five fluxes give the sum of the two bends, which the axes share as they share the traces'
 * variance. Where the traces' own bends are shared otherwise, the difference is a saddle that is
 * zero at the five points. It takes the Lax-Friedrichs flux, linearised about the face's mean. */
#pragma once

#include "kernels/equations/equations.h"

/* Fills the record, but for its scalars. It may prefetch the batch at `upcoming`. */
void lean_face_flux(const struct scheme *scheme, const struct stage_parameters *now, int axis,
                    const struct gathered cells[2], const void *upcoming, vec *record)
    PER_SET(lean_face_flux);

ALWAYS_INLINE bool has_lean_faces(const struct scheme *scheme)
{
    return !HAS_ENERGY && scheme->has_lean_faces;
}
