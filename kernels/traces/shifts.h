/* Shifts the two traces of a face by what the polynomials lack of an equilibrium there. That then
 * has no jumps, so no flux diffuses it and no limiter sees it. */
#pragma once

#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

/* Finds the `changes`, as [side][face mode], and adds them to the meeting. Only the modes that a
 * side's shift has are written. */
void shifts_add_to_meeting(const struct scheme *scheme, const struct correction shifts[2],
                           const struct meeting *meeting, struct point *changes)
    PER_SET(shifts_add_to_meeting);

/* Gives `shifted` cells whose traces have those changes. They lie in `room`, as [side][weight]. */
void shifts_add_to_cells(const struct scheme *scheme, const struct stage_parameters *now, int axis,
                         const struct correction shifts[2], const struct point *changes,
                         const struct gathered cells[2], vec *room, struct gathered shifted[2])
    PER_SET(shifts_add_to_cells);
