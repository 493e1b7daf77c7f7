/* Sum-factorised transforms of one variable, for the DIMENSIONS and ORDER of this compilation.
 *
 * `rank` is the number of axes: DIMENSIONS in a cell, one less on a face. Every loop has constant
 * bounds, so that unrolling drops the modes beyond the total degree and folds the coefficients. */
#pragma once

#include "kernels/equations/point.h"

enum {
    DEGREE = ORDER - 1,
    MODES = MODE_COUNT(DIMENSIONS, ORDER),
    FACE_MODES = MODE_COUNT(DIMENSIONS - 1, ORDER),
    FACE_POINTS = (DIMENSIONS > 1 ? ORDER : 1) * (DIMENSIONS > 2 ? ORDER : 1),
    POINTS = ORDER * FACE_POINTS,
    PAIRS = ORDER / 2, /* of mirrored Gauss points; an odd order has one more at the centre */
};

/* NOLINTBEGIN(bugprone-macro-parentheses): `i` is a name. */
#ifdef LODESTONE_NO_UNROLL /* instrumented builds would take minutes */
#define UNROLLED_FOR(i, count) for (int i = 0; i < (count); i++)
#else
#define UNROLLED_FOR(i, count)                                                                     \
    _Pragma("GCC unroll 64") for (int i = 0, i##_end = (count); i < i##_end; i++)
#endif
/* NOLINTEND(bugprone-macro-parentheses) */

/* Points, or degrees, along one axis. */
#define EXTENT(rank, axis) ((axis) < (rank) ? ORDER : 1)

/* Values at the Gauss points of a 1D polynomial of degree `top`. Mirrored points share their even
 * and odd parts. An axis that is not `present` has one point. */
ALWAYS_INLINE void evaluate_line(bool present, int top, const vec *mode, vec *value)
{
    if (!present) {
        value[0] = mode[0];
        return;
    }
    UNROLLED_FOR (q, ORDER - PAIRS) {
        const double *phi = GAUSS_POINTS[ORDER][q].phi;
        vec even = mode[0];
        UNROLLED_FOR (i, ORDER)
            if (i >= 2 && i % 2 == 0 && i <= top)
                even += (real)phi[i] * mode[i];
        if (q == PAIRS || top == 0) {
            value[q] = value[ORDER - 1 - q] = even;
            continue;
        }
        vec odd = (real)phi[1] * mode[1];
        UNROLLED_FOR (i, ORDER)
            if (i >= 3 && i % 2 == 1 && i <= top)
                odd += (real)phi[i] * mode[i];
        value[q] = even - odd;
        value[ORDER - 1 - q] = even + odd;
    }
}

/* The outermost point's share in mode i. */
ALWAYS_INLINE double line_scale(bool present, int i)
{
    return present ? GAUSS_POINTS[ORDER][0].weight * GAUSS_POINTS[ORDER][0].phi[i] : 1.0;
}

/* The transpose, with the quadrature weights: modes up to degree `top`. Each is divided by its
 * line_scale, which spares a product until all axes are done. */
ALWAYS_INLINE void project_line(bool present, int top, const vec *value, vec *mode)
{
    if (!present) {
        mode[0] = value[0];
        return;
    }
    UNROLLED_FOR (q, ORDER - PAIRS) {
        const struct gauss_point *point = &GAUSS_POINTS[ORDER][q];
        const vec even = q == PAIRS ? value[q] : value[ORDER - 1 - q] + value[q];
        const vec odd = value[ORDER - 1 - q] - value[q];
        UNROLLED_FOR (i, ORDER)
            if (i <= top && (i % 2 == 0 || q < PAIRS)) {
                const vec term = i % 2 ? odd : even;
                const real share = (real)(point->weight * point->phi[i] / line_scale(true, i));
                mode[i] = q == 0 ? term : mode[i] + share * term;
            }
    }
}

/* Writes the value at point q to value[q * stride]. */
ALWAYS_INLINE void evaluate_tensor(int rank, const vec *modes, vec *value, ptrdiff_t stride)
{
    vec along_x[ORDER][ORDER][ORDER]; /* [k][j][qx] */
    UNROLLED_FOR (k, EXTENT(rank, 2))
        UNROLLED_FOR (j, EXTENT(rank, 1)) {
            vec line[ORDER] = {0};
            UNROLLED_FOR (i, EXTENT(rank, 0))
                if (i + j + k <= DEGREE)
                    line[i] = modes[mode_index(rank, i, j, k)];
            if (j + k <= DEGREE)
                evaluate_line(rank > 0, DEGREE - j - k, line, along_x[k][j]);
        }
    UNROLLED_FOR (qx, EXTENT(rank, 0)) {
        vec along_y[ORDER][ORDER]; /* [k][qy] */
        UNROLLED_FOR (k, EXTENT(rank, 2)) {
            vec line[ORDER] = {0};
            UNROLLED_FOR (j, EXTENT(rank, 1))
                if (j + k <= DEGREE)
                    line[j] = along_x[k][j][qx];
            evaluate_line(rank > 1, DEGREE - k, line, along_y[k]);
        }
        UNROLLED_FOR (qy, EXTENT(rank, 1)) {
            vec line[ORDER] = {0};
            vec along_z[ORDER];
            UNROLLED_FOR (k, EXTENT(rank, 2))
                line[k] = along_y[k][qy];
            evaluate_line(rank > 2, DEGREE, line, along_z);
            UNROLLED_FOR (qz, EXTENT(rank, 2))
                value[(qx + ORDER * (qy + ORDER * qz)) * stride] = along_z[qz];
        }
    }
}

/* The modes of total degree up to `top`, from values that lie `stride` apart. */
ALWAYS_INLINE void project_tensor(int rank, int top, const vec *value, ptrdiff_t stride, vec *modes)
{
    vec along_y[ORDER][ORDER][ORDER]; /* [qx][k][j] */
    UNROLLED_FOR (qx, EXTENT(rank, 0)) {
        vec along_z[ORDER][ORDER]; /* [qy][k] */
        UNROLLED_FOR (qy, EXTENT(rank, 1)) {
            vec line[ORDER] = {0};
            UNROLLED_FOR (qz, EXTENT(rank, 2))
                line[qz] = value[(qx + ORDER * (qy + ORDER * qz)) * stride];
            project_line(rank > 2, top, line, along_z[qy]);
        }
        UNROLLED_FOR (k, EXTENT(rank, 2))
            if (k <= top) {
                vec line[ORDER] = {0};
                UNROLLED_FOR (qy, EXTENT(rank, 1))
                    line[qy] = along_z[qy][k];
                project_line(rank > 1, top - k, line, along_y[qx][k]);
            }
    }
    UNROLLED_FOR (k, EXTENT(rank, 2))
        UNROLLED_FOR (j, EXTENT(rank, 1))
            if (j + k <= top) {
                vec line[ORDER] = {0};
                vec along_x[ORDER];
                UNROLLED_FOR (qx, EXTENT(rank, 0))
                    line[qx] = along_y[qx][k][j];
                project_line(rank > 0, top - j - k, line, along_x);
                UNROLLED_FOR (i, EXTENT(rank, 0))
                    if (i + j + k <= top)
                        modes[mode_index(rank, i, j, k)] =
                            along_x[i] * (real)(line_scale(rank > 0, i) * line_scale(rank > 1, j) *
                                                line_scale(rank > 2, k));
            }
}

/* The mode of degree n along `axis` and degrees a, b along the face's two axes. */
ALWAYS_INLINE int mode_across(int axis, int n, int a, int b)
{
    if (axis == 0)
        return mode_index(DIMENSIONS, n, a, b);
    return axis == 1 ? mode_index(DIMENSIONS, a, n, b) : mode_index(DIMENSIONS, a, b, n);
}
