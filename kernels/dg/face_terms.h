/* Between a cell and its faces, for the DIMENSIONS and ORDER of this compilation. */
#pragma once

#include "kernels/dg/shape.h"
#include "kernels/dg/tensor.h"

/* phi_n at the low or high end. */
ALWAYS_INLINE void end_values(enum side side, vec phi[ORDER])
{
    UNROLLED_FOR (n, ORDER)
        phi[n] =
            vec_broadcast((real)(side == LOW && n % 2 ? -LEGENDRE_AT_ONE[n] : LEGENDRE_AT_ONE[n]));
}

/* The FMA is explicit: a trace must round alike in the halo and in place. */
ALWAYS_INLINE void trace_variable(int axis, const vec *modes, const vec phi[ORDER], vec *trace)
{
    UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
        UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1))
            if (a + b <= DEGREE) {
                vec sum = modes[mode_across(axis, 0, a, b)];
                UNROLLED_FOR (n, ORDER)
                    if (n > 0 && n + a + b <= DEGREE)
                        sum = vec_fma(phi[n], modes[mode_across(axis, n, a, b)], sum);
                trace[mode_index(DIMENSIONS - 1, a, b, 0)] = sum;
            }
}

ALWAYS_INLINE void trace_face(int axis, struct gathered cells, enum side side, int rows,
                              vec *restrict trace)
{
    vec phi[ORDER];
    end_values(side, phi);
    for (ptrdiff_t row = 0; row < rows; row++) {
        vec modes[MODES];
        UNROLLED_FOR (m, MODES)
            modes[m] = gathered_row(cells, row * MODES + m);
        trace_variable(axis, modes, phi, trace + row * FACE_MODES);
    }
}

/* One row of the points, on the plane across `axis` where the 1D modes have the values `phi`.
 * Returns its mean. */
ALWAYS_INLINE vec evaluate_plane(int axis, const vec *modes, const vec phi[ORDER], vec *values)
{
    vec trace[FACE_MODES];
    trace_variable(axis, modes, phi, trace);
    evaluate_tensor(DIMENSIONS - 1, trace, values, MAX_GAS_ROWS);
    return trace[0];
}

ALWAYS_INLINE void evaluate_face(int axis, struct gathered cells, enum side side, const int *rows,
                                 int count, struct point *restrict values)
{
    vec phi[ORDER];
    end_values(side, phi);
    for (int row = 0; row < count; row++) {
        vec modes[MODES];
        const ptrdiff_t first = (ptrdiff_t)rows[row] * MODES;
        UNROLLED_FOR (m, MODES)
            modes[m] = gathered_row(cells, first + m);
        values[FACE_POINTS].row[row] = evaluate_plane(axis, modes, phi, (vec *)values + row);
    }
}

ALWAYS_INLINE void meet_on_face(int axis, struct gathered left, struct gathered right,
                                const int *rows, int count, struct point *restrict middle,
                                struct point *restrict jump)
{
    vec high[ORDER], low[ORDER];
    end_values(HIGH, high);
    end_values(LOW, low);
    for (int row = 0; row < count; row++) {
        vec modes[MODES], of_left[FACE_MODES], of_right[FACE_MODES];
        const ptrdiff_t first = (ptrdiff_t)rows[row] * MODES;
        UNROLLED_FOR (m, MODES)
            modes[m] = gathered_row(left, first + m);
        trace_variable(axis, modes, high, of_left);
        UNROLLED_FOR (m, MODES)
            modes[m] = gathered_row(right, first + m);
        trace_variable(axis, modes, low, of_right);
        UNROLLED_FOR (f, FACE_MODES) {
            middle[f].row[row] = 0.5 * (of_left[f] + of_right[f]);
            jump[f].row[row] = of_right[f] - of_left[f];
        }
    }
}

static void evaluate_face_modes(const struct point *restrict modes, int count,
                                struct point *restrict values)
{
    for (int row = 0; row < count; row++) {
        vec of_row[FACE_MODES];
        UNROLLED_FOR (f, FACE_MODES)
            of_row[f] = modes[f].row[row];
        evaluate_tensor(DIMENSIONS - 1, of_row, (vec *)values + row, MAX_GAS_ROWS);
    }
}

static void project_face(const struct point *restrict values, const int *rows, int count,
                         vec *restrict record)
{
    for (int row = 0; row < count; row++)
        project_tensor(DIMENSIONS - 1, DEGREE, (const vec *)values + row, MAX_GAS_ROWS,
                       record + (ptrdiff_t)rows[row] * FACE_MODES);
}

/* For the cell's modes of degree n along the axis. A part's mode comes only from the whole's that
 * are no lower along either tangent. */
ALWAYS_INLINE void split_face(int axis, struct gathered whole, ptrdiff_t first, int n,
                              const vec *restrict shares, int rows, vec *restrict ghosts)
{
    const ptrdiff_t modes = MODE_COUNT(DIMENSIONS - 1, ORDER - n);
    for (ptrdiff_t row = 0; row < rows; row++) {
        vec of_whole[FACE_MODES];
        UNROLLED_FOR (g, FACE_MODES)
            of_whole[g] = g < modes ? gathered_row(whole, first + row * modes + g) : vec_zero();
        UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
            UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1)) {
                if (n + a + b > DEGREE)
                    continue;
                const vec *share =
                    shares + mode_index(DIMENSIONS - 1, a, b, 0) * (ptrdiff_t)FACE_MODES;
                vec sum = vec_zero();
                UNROLLED_FOR (d, EXTENT(DIMENSIONS, 2))
                    UNROLLED_FOR (c, EXTENT(DIMENSIONS, 1))
                        if (c >= a && d >= b && n + c + d <= DEGREE) {
                            const int g = mode_index(DIMENSIONS - 1, c, d, 0);
                            sum = vec_fma(share[g], of_whole[g], sum);
                        }
                ghosts[row * MODES + mode_across(axis, n, a, b)] = sum;
            }
    }
}

/* rate += F_low phi(-1) - F_high phi(1) */
ALWAYS_INLINE void add_face_terms(int axis, struct gathered low, struct gathered high,
                                  ptrdiff_t row, vec *rate)
{
    UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
        UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1))
            UNROLLED_FOR (n, ORDER)
                if (n + a + b <= DEGREE) {
                    const ptrdiff_t f = row * FACE_MODES + mode_index(DIMENSIONS - 1, a, b, 0);
                    const vec outflow = n % 2 ? gathered_row(high, f) + gathered_row(low, f)
                                              : gathered_row(high, f) - gathered_row(low, f);
                    rate[mode_across(axis, n, a, b)] -= (real)LEGENDRE_AT_ONE[n] * outflow;
                }
}
