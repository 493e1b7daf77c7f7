#pragma once

#include "kernels/equations/equations.h"

/* Whether a side holds one row of the velocity to zero, so that any of it on the face is a jump. */
static inline bool boundary_stops_row(const struct scheme *scheme, int face, int row)
{
    const enum boundary_rule rule = scheme->sides[face];
    return rule == FACE_IS_WALL ? row >= MOM_X && row <= MOM_Z
                                : rule <= FACE_IS_PLATE && row == MOM_X + face_axis(face);
}
