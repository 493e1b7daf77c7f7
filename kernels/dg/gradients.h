/* Gradients of the modes, for the DIMENSIONS and ORDER of this compilation. */
#pragma once

#include "kernels/dg/volume_terms.h"

enum { SLOPE_MODES = ORDER > 1 ? MODE_COUNT(DIMENSIONS - 1, ORDER - 1) : 1 };

/* The slope of the line that has the cell's derivative on a face, for the face's mode (a, b). The
 * FMA is explicit: a slope must round alike in the halo and in place. */
ALWAYS_INLINE vec slope_on_face(int axis, struct gathered cells, ptrdiff_t row, enum side side,
                                int a, int b)
{
    vec sum = gathered_row(cells, row * MODES + mode_across(axis, 1, a, b));
    UNROLLED_FOR (n, ORDER)
        if (n > 1 && n + a + b <= DEGREE) {
            const double steepness = 0.5 * n * (n + 1) / ROOT_3 * LEGENDRE_AT_ONE[n];
            sum = vec_fma(vec_broadcast((real)(side == LOW && n % 2 == 0 ? -steepness : steepness)),
                          gathered_row(cells, row * MODES + mode_across(axis, n, a, b)), sum);
        }
    return sum;
}

ALWAYS_INLINE void take_slopes(int axis, const vec *coefficients, enum side side, int rows,
                               vec *restrict slope)
{
    for (ptrdiff_t row = 0; row < rows; row++)
        UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
            UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1))
                if (a + b < DEGREE)
                    slope[row * SLOPE_MODES + mode_index(DIMENSIONS - 1, a, b, 0)] =
                        slope_on_face(axis, gathered_whole(coefficients), row, side, a, b);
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
                    if (n + a + b < DEGREE) {
                        vec sum = derivative(DIMENSIONS, axis, modes, axis == 0 ? n : a,
                                             axis == 0   ? a
                                             : axis == 1 ? n
                                                         : b,
                                             axis == 2 ? n : b);
                        if (has_jumps)
                            sum +=
                                (real)LEGENDRE_AT_ONE[n] * (n % 2 ? above - below : above + below);
                        gradient[(ptrdiff_t)mode_across(axis, n, a, b) * MAX_GAS_ROWS] = sum;
                    }
            }
}

ALWAYS_INLINE void differentiate_row(const vec *coefficients,
                                     const struct gathered records[MAX_FACES], bool has_jumps,
                                     ptrdiff_t row, struct gradients out, ptrdiff_t place)
{
    vec modes[MODES];
    UNROLLED_FOR (m, MODES)
        modes[m] = coefficients[row * MODES + m];
    UNROLLED_FOR (m, FLUX_MODES)
        out.state[m].row[place] = modes[m];
    UNROLLED_FOR (axis, DIMENSIONS)
        differentiate_along(axis, modes, records[face_number(axis, LOW)],
                            records[face_number(axis, HIGH)], has_jumps, (row - 1) * SLOPE_MODES,
                            (vec *)out.along[axis] + place);
}

static void differentiate(const vec *coefficients, const struct gathered jumps[MAX_FACES],
                          int first, int count, const struct gradients *result)
{
    const struct gradients out = *result;
    struct gathered records[MAX_FACES]; /* a copy, which no store can touch */
    UNROLLED_FOR (face, 2 * DIMENSIONS)
        records[face] = jumps[face];
    if (first == 0)
        differentiate_row(coefficients, records, false, 0, out, 0);
    for (ptrdiff_t n = first == 0; n < count; n++)
        differentiate_row(coefficients, records, true, first + n, out, n);
}

ALWAYS_INLINE void join(int axis, const struct meeting *meeting, const struct side_shares *shares,
                        int first, int end, const struct gradients *result)
{
    const struct meeting in = *meeting;
    const struct gradients out = *result;
    const struct gathered left = in.sloped[LOW], right = in.sloped[HIGH];
    const vec of_left = (real)(2.0 * ROOT_3) * shares->of_slope[LOW];
    const vec of_right = (real)(2.0 * ROOT_3) * shares->of_slope[HIGH], bias = shares->bias;
    for (ptrdiff_t n = first; n < end; n++) {
        const ptrdiff_t row = in.rows[n];
        vec weighted[FACE_MODES];
        UNROLLED_FOR (f, FACE_MODES)
            weighted[f] = in.middle[f].row[n] + bias * in.jump[f].row[n];
        UNROLLED_FOR (b, EXTENT(DIMENSIONS, 2))
            UNROLLED_FOR (a, EXTENT(DIMENSIONS, 1))
                if (a + b < DEGREE) {
                    const int f = mode_index(DIMENSIONS - 1, a, b, 0);
                    out.along[0][f].row[n] = of_left * slope_on_face(axis, left, row, HIGH, a, b) +
                                             of_right * slope_on_face(axis, right, row, LOW, a, b);
                    UNROLLED_FOR (tangent, DIMENSIONS - 1)
                        out.along[1 + tangent][f].row[n] =
                            derivative(DIMENSIONS - 1, tangent, weighted, a, b, 0);
                }
    }
}

/* Gradients have the modes and the points of the order below, so the highest order needs neither.
 */
static void evaluate_rows(const struct point *restrict modes, int rows,
                          struct point *restrict values)
{
    for (ptrdiff_t row = 0; ORDER < MAX_ORDER && row < rows; row++) {
        vec of_row[MODES];
        UNROLLED_FOR (m, MODES)
            of_row[m] = modes[m].row[row];
        evaluate_tensor(DIMENSIONS, of_row, (vec *)values + row, MAX_GAS_ROWS);
    }
}

static void project_rows(const struct point *restrict values, int first, int end,
                         struct point *restrict modes)
{
    for (ptrdiff_t row = first; ORDER < MAX_ORDER && row < end; row++) {
        vec of_row[MODES];
        project_tensor(DIMENSIONS, DEGREE, (const vec *)values + row, MAX_GAS_ROWS, of_row);
        UNROLLED_FOR (m, MODES)
            modes[m].row[row] = of_row[m];
    }
}

static void add_volume_terms(const struct row_fluxes *fluxes, int rows, const vec *factor,
                             vec *restrict rate)
{
    const vec scale = *factor;
    for (ptrdiff_t row = 0; row < rows; row++) {
        vec sum[MODES];
        UNROLLED_FOR (m, MODES)
            sum[m] = -vec_zero(); /* the compiler drops a sum with this zero */
        UNROLLED_FOR (axis, DIMENSIONS) {
            vec flux[FLUX_MODES];
            UNROLLED_FOR (m, FLUX_MODES)
                flux[m] = fluxes[row].along[axis][(ptrdiff_t)m * MAX_GAS_ROWS];
            add_volume_term(axis, flux, sum);
        }
        UNROLLED_FOR (m, MODES)
            if (m > 0)
                rate[row * MODES + m] += scale * sum[m];
    }
}
