/* What the modal limiter asks of a face. */
#pragma once

#include "kernels/physics/state.h"

/* Writes each enum face_jump of the gas, from the mean states on the face's two sides. */
void damping_face_jumps(const struct scheme *scheme, const struct stage_parameters *now,
                        const struct point *left, const struct point *right, vec jumps[GAS_JUMPS])
    PER_ISA(damping_face_jumps);
