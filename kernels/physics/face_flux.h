/* What a face makes of the states on its two sides, in a frame whose x is its normal. */
#pragma once

#include "kernels/physics/state.h"

/* Fills every row of result[LOW], for the left cell. If the scheme's fluxes are two-sided it also
 * fills result[HIGH], for the right cell. It may prefetch the batch at `upcoming`. */
typedef void face_function(const struct scheme *scheme, const struct stage_parameters *now,
                           const struct point *left, const struct point *right,
                           struct point *const result[2], const void *upcoming);

/* The Riemann flux with the terms of the divergence scheme. */
face_function face_flux PER_ISA(face_flux);

/* The rows of face_jump, in the face's frame: |B_F - B_L|, |B_F - B_R| and B_F. */
enum { JUMP_LEFT = RHO, JUMP_RIGHT = MOM_X, JUMP_FIELD = B_X };

face_function face_jump PER_ISA(face_jump);
