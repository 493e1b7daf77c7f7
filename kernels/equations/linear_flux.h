/* The flux through a face across which the gas is smooth. It needs no Riemann solver:
 *
 *   F((U_L + U_R) / 2) - D (U_R - U_L) / 2
 *
 * The first term is taken at the Gauss points. D is one matrix for the whole face, so the second is
 * taken mode by mode. docs/method.md gives D. */
#pragma once

#include "kernels/equations/equations.h"

/* A face in its own frame, with its `rows`: the modes of the two traces' average and of their jump,
 * and the transforms of kernels/dg/shape.h. */
struct modal_face {
    const struct point *middle, *jump;
    const int *rows;
    void (*evaluate)(const struct point *modes, int count, struct point *values);
    void (*project)(const struct point *values, const int *rows, int count, vec *record);
};

/* Fills the record, but for its scalars, and returns the lanes for which it holds. It may
 * prefetch the batch at `upcoming`. */
vec_mask linear_flux(const struct scheme *scheme, const struct stage_parameters *now,
                     const struct modal_face *face, vec *record, const void *upcoming)
    PER_SET(linear_flux);
