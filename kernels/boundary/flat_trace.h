#pragma once

#include "kernels/dg/shape.h"

/* The cells' trace on a face, as cells that are constant along its normal. */
static inline void flat_trace(const struct scheme *scheme, int face, const vec *cells, vec *flat)
{
    const struct basis *basis = &scheme->basis;
    const int axis = face_axis(face);
    vec trace[scheme_trace_size(scheme)];
    const struct gathered inside = gathered_whole(cells);
    shape_of(scheme)->face[axis].trace(&inside, face_side(face), scheme->variables, trace);
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        flat[w] = vec_zero();
    for (ptrdiff_t row = 0; row < scheme->variables; row++)
        for (int f = 0; f < basis->face_modes; f++)
            flat[row * basis->modes + basis->flat_mode[axis][f]] =
                trace[row * basis->face_modes + f];
}
