/* The volume integral, for the DIMENSIONS and ORDER of this compilation.
 *
 * A mode's gradient has degree below DEGREE, so the flux is projected onto those modes alone and
 * differentiated there. A flux that is linear in the state never leaves modal space. */
#pragma once

#include "kernels/dg/face_terms.h"

enum { FLUX_MODES = ORDER > 1 ? MODE_COUNT(DIMENSIONS, ORDER - 1) : 1 };

static void evaluate_cell(const vec *restrict coefficients, int rows, struct point *restrict values)
{
    for (ptrdiff_t row = 0; row < rows; row++)
        evaluate_tensor(DIMENSIONS, coefficients + row * MODES, (vec *)values + row, MAX_GAS_ROWS);
}

static void project_cell(const struct point *restrict values, int rows, vec *restrict coefficients)
{
    for (ptrdiff_t row = 0; row < rows; row++)
        project_tensor(DIMENSIONS, DEGREE, (const vec *)values + row, MAX_GAS_ROWS,
                       coefficients + row * MODES);
}

/* rate += 2 <flux d(mode)/d(xi)> */
ALWAYS_INLINE void add_volume_term(int axis, const vec *flux, vec *rate)
{
    UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
        UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1))
            UNROLLED_FOR (n, ORDER)
                UNROLLED_FOR (step, PAIRS) {
                    const int lower = n - 1 - 2 * step;
                    if (lower >= 0 && n + a + b <= DEGREE)
                        rate[mode_across(axis, n, a, b)] +=
                            (real)(2.0 * legendre_derivative(n, lower)) *
                            flux[mode_across(axis, lower, a, b)];
                }
}

/* Adds one plane of Gauss points, on which x is constant, to the modes of a flux. */
ALWAYS_INLINE void add_plane(const vec *values, const vec share[ORDER], bool is_first, vec *modes)
{
    vec plane[FACE_MODES];
    project_tensor(DIMENSIONS - 1, DEGREE - 1, values, MAX_POINT_FLUXES, plane);
    UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
        UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1))
            UNROLLED_FOR (n, ORDER)
                if (n + a + b < DEGREE) {
                    vec *mode = &modes[mode_across(0, n, a, b)];
                    *mode = (is_first ? vec_zero() : *mode) +
                            share[n] * plane[mode_index(DIMENSIONS - 1, a, b, 0)];
                }
}

/* One plane at a time, since all of a cell's points would overflow the L1 cache. */
static inline void project_fluxes(const struct scheme *scheme,
                                  const struct nonlinear_fluxes *nonlinear, const vec *coefficients,
                                  const void *upcoming, vec *restrict modes)
{
    const ptrdiff_t rows = nonlinear->rows, count = nonlinear->count;
    struct prefetch ahead =
        prefetch_over(upcoming, (size_t)scheme->variables * sizeof(vec[MODES]), POINTS);
    for (int plane = 0; ORDER > 1 && plane < ORDER; plane++) {
        const struct gauss_point *point = &GAUSS_POINTS[ORDER][plane / 2];
        struct point values[FACE_POINTS];
        struct point_fluxes fluxes[FACE_POINTS];
        vec phi[ORDER];
        UNROLLED_FOR (n, ORDER)
            phi[n] = vec_broadcast((real)(n & plane & 1 ? -point->phi[n] : point->phi[n]));
        for (ptrdiff_t row = 0; row < rows; row++)
            evaluate_plane(0, coefficients + row * MODES, phi, (vec *)values + row);
        nonlinear->at_points(scheme, FACE_POINTS, values, fluxes, &ahead);
        UNROLLED_FOR (n, ORDER)
            phi[n] *= (real)point->weight;
        if (plane == 0)
            for (ptrdiff_t f = 0; f < count; f++)
                add_plane((const vec *)fluxes + f, phi, true, modes + f * FLUX_MODES);
        else
            for (ptrdiff_t f = 0; f < count; f++)
                add_plane((const vec *)fluxes + f, phi, false, modes + f * FLUX_MODES);
    }
}
