/* Gradients of the modes, for the DIMENSIONS and ORDER of this compilation. */
#pragma once

#include "kernels/dg/volume_terms.h"

enum { SLOPE_MODES = ORDER > 1 ? MODE_COUNT(DIMENSIONS - 1, ORDER - 1) : 1 };

/* The FMA is explicit: a slope must round alike in the halo and in place. */
ALWAYS_INLINE void trace_with_slope(int axis, struct gathered cells, struct gathered sloped,
                                    bool are_same, enum side side, unsigned rows,
                                    vec *restrict trace, vec *restrict slope)
{
    vec phi[ORDER], steepness[ORDER];
    end_values(side, phi);
    UNROLLED_FOR (n, ORDER) /* phi_n' / phi_1' */
        steepness[n] = (real)((side == LOW ? -0.5 : 0.5) * n * (n + 1) / ROOT_3) * phi[n];
    for (; rows; rows &= rows - 1) {
        const ptrdiff_t row = __builtin_ctz(rows);
        vec modes[MODES];
        UNROLLED_FOR (m, MODES)
            modes[m] = gathered_row(cells, row * MODES + m);
        trace_variable(axis, modes, phi, trace + row * FACE_MODES);
        UNROLLED_FOR (m, MODES)
            modes[m] = are_same ? modes[m] : gathered_row(sloped, row * MODES + m);
        UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
            UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1))
                if (a + b < DEGREE) {
                    vec sum = modes[mode_across(axis, 1, a, b)];
                    UNROLLED_FOR (n, ORDER)
                        if (n > 1 && n + a + b <= DEGREE)
                            sum = vec_fma(steepness[n], modes[mode_across(axis, n, a, b)], sum);
                    slope[row * SLOPE_MODES + mode_index(DIMENSIONS - 1, a, b, 0)] = sum;
                }
    }
}

/* Mode (i, j, k) of dx times the derivative along `axis`, of a polynomial with `rank` axes. */
ALWAYS_INLINE vec derivative(int rank, int axis, const vec *modes, int i, int j, int k)
{
    const int own = axis == 0 ? i : axis == 1 ? j : k;
    vec sum = vec_zero();
    UNROLLED_FOR (step, PAIRS) {
        const int rise = 1 + 2 * step;
        if (i + j + k + rise > DEGREE)
            continue;
        const vec term = (real)(2.0 * legendre_derivative(own + rise, own)) *
                         modes[mode_index(rank, i + (axis == 0) * rise, j + (axis == 1) * rise,
                                          k + (axis == 2) * rise)];
        sum = step == 0 ? term : sum + term;
    }
    return sum;
}

ALWAYS_INLINE void differentiate_along(int axis, const vec *modes, struct gathered low,
                                       struct gathered high, bool has_jumps, ptrdiff_t jumps,
                                       vec *restrict gradient)
{
    UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
        UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1))
            if (a + b < DEGREE) {
                const ptrdiff_t f = jumps + mode_index(DIMENSIONS - 1, a, b, 0);
                const vec below = has_jumps ? gathered_row(low, f) : vec_zero();
                const vec above = has_jumps ? gathered_row(high, f) : vec_zero();
                UNROLLED_FOR (n, DEGREE)
                    if (n + a + b < DEGREE)
                        gradient[mode_across(axis, n, a, b)] =
                            derivative(DIMENSIONS, axis, modes, axis == 0 ? n : a,
                                       axis == 0   ? a
                                       : axis == 1 ? n
                                                   : b,
                                       axis == 2 ? n : b) +
                            (real)LEGENDRE_AT_ONE[n] * (n % 2 ? above - below : above + below);
            }
}

static void differentiate(const vec *weights, const struct gathered records[MAX_FACES], int jumps,
                          unsigned rows, const struct gradients *result)
{
    const struct gradients out = *result;
    for (; rows; rows &= rows - 1) {
        const ptrdiff_t row = __builtin_ctz(rows);
        vec modes[MODES];
        UNROLLED_FOR (m, MODES)
            modes[m] = weights[row * MODES + m];
        UNROLLED_FOR (m, FLUX_MODES)
            out.state[row * FLUX_MODES + m] = modes[m];
        UNROLLED_FOR (axis, DIMENSIONS)
            differentiate_along(
                axis, modes, records[face_number(axis, LOW)], records[face_number(axis, HIGH)],
                row > 0, jumps + (row - 1) * SLOPE_MODES, out.along[axis] + row * FLUX_MODES);
    }
}

static void join(const struct face_sides *sides, const vec *right_share, unsigned rows,
                 const struct gradients *result, vec *restrict jump)
{
    const struct face_sides in = *sides;
    const struct gradients out = *result;
    const vec share = *right_share;
    const vec of_right = (real)(2.0 * ROOT_3) * share, of_left = (real)(2.0 * ROOT_3) - of_right;
    for (; rows; rows &= rows - 1) {
        const ptrdiff_t row = __builtin_ctz(rows), first = row * SLOPE_MODES;
        vec weighted[FACE_MODES];
        UNROLLED_FOR (f, FACE_MODES) {
            const vec left = in.trace[LOW][row * FACE_MODES + f];
            const vec step = in.trace[HIGH][row * FACE_MODES + f] - left;
            jump[row * FACE_MODES + f] = step;
            weighted[f] = left + share * step;
            if (f >= SLOPE_MODES)
                continue;
            out.state[first + f] = left + 0.5 * step;
            out.along[0][first + f] =
                of_left * in.slope[LOW][first + f] + of_right * in.slope[HIGH][first + f];
        }
        UNROLLED_FOR (tangent, DIMENSIONS - 1)
            UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
                UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1))
                    if (a + b < DEGREE)
                        out.along[1 + tangent][first + mode_index(DIMENSIONS - 1, a, b, 0)] =
                            derivative(DIMENSIONS - 1, tangent, weighted, a, b, 0);
    }
}
