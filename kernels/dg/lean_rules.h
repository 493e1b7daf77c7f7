/* Quadrature on some of the Gauss points, at order 3 in 3D. For a flow that is the same along an
 * axis, both rules are Gauss's rule in the other axes.
 *
 * In a cell, the centre and the 6 + 8 points towards its faces and corners are exact to degree 5,
 * as all 27 are. On a face, the corners and the centre give every mode, but the two bends, which
 * are the quadratic modes along its axes, only as their sum. */
#pragma once

#include "kernels/dg/face_terms.h"

/* phi_1 and phi_2 at an outer Gauss point, and phi_2 at the middle one. */
#define OUTER_SLOPE GAUSS_POINTS[3][0].phi[1]
#define OUTER_BEND GAUSS_POINTS[3][0].phi[2]
#define MIDDLE_BEND GAUSS_POINTS[3][1].phi[2]

#define CORNER_WEIGHT (25.0 / 648.0)
#define AXIAL_WEIGHT (10.0 / 81.0)

enum { CORNERS = 8, AXIAL_POINTS = 7 };

/* Bit a of a corner's number is its side along axis a. */
ALWAYS_INLINE void evaluate_corners(const vec *u, vec *values)
{
    const real slope = (real)OUTER_SLOPE;
    const vec base =
        u[0] + (real)OUTER_BEND * (u[mode_index(3, 2, 0, 0)] + u[mode_index(3, 0, 2, 0)] +
                                   u[mode_index(3, 0, 0, 2)]);
    UNROLLED_FOR (k, 2) {
        const real z = k ? slope : -slope;
        const vec mean = base + z * u[3];
        const vec of_x = u[1] + z * u[mode_index(3, 1, 0, 1)];
        const vec of_y = u[2] + z * u[mode_index(3, 0, 1, 1)];
        UNROLLED_FOR (j, 2) {
            const real y = j ? slope : -slope;
            const vec even = mean + y * of_y, odd = of_x + y * u[mode_index(3, 1, 1, 0)];
            values[(ptrdiff_t)(4 * k + 2 * j) * MAX_GAS_ROWS] = even - slope * odd;
            values[(ptrdiff_t)(4 * k + 2 * j + 1) * MAX_GAS_ROWS] = even + slope * odd;
        }
    }
}

/* Numbered as the faces that they lie towards, and then the centre. */
ALWAYS_INLINE void evaluate_axial_points(const vec *u, vec *values)
{
    const vec centre =
        u[0] + (real)MIDDLE_BEND * (u[mode_index(3, 2, 0, 0)] + u[mode_index(3, 0, 2, 0)] +
                                    u[mode_index(3, 0, 0, 2)]);
    UNROLLED_FOR (axis, 3) {
        const vec even = centre + (real)(OUTER_BEND - MIDDLE_BEND) * u[mode_across(axis, 2, 0, 0)];
        UNROLLED_FOR (side, 2)
            values[(ptrdiff_t)face_number(axis, side) * MAX_GAS_ROWS] =
                even + (real)(side ? OUTER_SLOPE : -OUTER_SLOPE) * u[1 + axis];
    }
    values[(ptrdiff_t)MAX_FACES * MAX_GAS_ROWS] = centre;
}

static void evaluate_lean_cell(const vec *restrict coefficients, int rows,
                               struct point *restrict values)
{
    for (ptrdiff_t row = 0; row < rows; row++) {
        evaluate_corners(coefficients + row * MODES, (vec *)values + row);
        evaluate_axial_points(coefficients + row * MODES, (vec *)(values + CORNERS) + row);
    }
}

/* The sum of a flux over the corners, and the sums with the sign of each coordinate. */
ALWAYS_INLINE void sum_corners(const vec *values, vec sums[4])
{
    vec pair[4], along_x[4];
    UNROLLED_FOR (n, 4) {
        const vec low = values[(ptrdiff_t)2 * n * MAX_POINT_FLUXES];
        const vec high = values[(ptrdiff_t)(2 * n + 1) * MAX_POINT_FLUXES];
        pair[n] = high + low;
        along_x[n] = high - low;
    }
    sums[0] = (pair[3] + pair[2]) + (pair[1] + pair[0]);
    sums[1] = (along_x[3] + along_x[2]) + (along_x[1] + along_x[0]);
    sums[2] = (pair[3] - pair[2]) + (pair[1] - pair[0]);
    sums[3] = (pair[3] + pair[2]) - (pair[1] + pair[0]);
}

/* Turns the sums over the corners into the flux's mean and slopes. */
ALWAYS_INLINE void add_axial_points(const vec *values, vec modes[4])
{
    vec sum[3];
    UNROLLED_FOR (axis, 3) {
        const vec low = values[(ptrdiff_t)face_number(axis, LOW) * MAX_POINT_FLUXES];
        const vec high = values[(ptrdiff_t)face_number(axis, HIGH) * MAX_POINT_FLUXES];
        sum[axis] = high + low;
        modes[1 + axis] = (real)(CORNER_WEIGHT * OUTER_SLOPE) * modes[1 + axis] +
                          (real)(AXIAL_WEIGHT * OUTER_SLOPE) * (high - low);
    }
    modes[0] = (real)CORNER_WEIGHT * modes[0] + (real)AXIAL_WEIGHT * (sum[0] + sum[1] + sum[2]) +
               (real)(1.0 - 8 * CORNER_WEIGHT - 6 * AXIAL_WEIGHT) *
                   values[(ptrdiff_t)MAX_FACES * MAX_POINT_FLUXES];
}

static void project_fluxes_leanly(const struct scheme *scheme,
                                  const struct nonlinear_fluxes *nonlinear, const vec *coefficients,
                                  const void *upcoming, vec *restrict modes)
{
    const ptrdiff_t rows = nonlinear->rows, count = nonlinear->count;
    struct prefetch ahead = prefetch_over(upcoming, (size_t)scheme->variables * sizeof(vec[MODES]),
                                          CORNERS + AXIAL_POINTS);
    if (rows < 1)
        __builtin_unreachable(); /* or GCC doubts that the values are set */
    struct point values[CORNERS];
    struct point_fluxes fluxes[CORNERS];
    for (ptrdiff_t row = 0; row < rows; row++)
        evaluate_corners(coefficients + row * MODES, (vec *)values + row);
    nonlinear->at_points(scheme, CORNERS, values, fluxes, &ahead);
    for (ptrdiff_t f = 0; f < count; f++)
        sum_corners((const vec *)fluxes + f, modes + 4 * f);
    for (ptrdiff_t row = 0; row < rows; row++)
        evaluate_axial_points(coefficients + row * MODES, (vec *)values + row);
    nonlinear->at_points(scheme, AXIAL_POINTS, values, fluxes, &ahead);
    for (ptrdiff_t f = 0; f < count; f++)
        add_axial_points((const vec *)fluxes + f, modes + 4 * f);
}

ALWAYS_INLINE void evaluate_lean_face(int axis, struct gathered cells, enum side side,
                                      const int *rows, int count, struct lean_trace *restrict trace)
{
    const real slope = (real)OUTER_SLOPE;
    vec phi[ORDER];
    end_values(side, phi);
    for (int row = 0; row < count; row++) {
        vec modes[MODES], t[FACE_MODES];
        const ptrdiff_t first = (ptrdiff_t)rows[row] * MODES;
        UNROLLED_FOR (m, MODES)
            modes[m] = gathered_row(cells, first + m);
        trace_variable(axis, modes, phi, t);
        const vec bend[2] = {t[mode_index(2, 2, 0, 0)], t[mode_index(2, 0, 2, 0)]};
        const vec base = t[0] + (real)OUTER_BEND * (bend[0] + bend[1]);
        UNROLLED_FOR (j, 2) {
            const real y = j ? slope : -slope;
            const vec even = base + y * t[2], odd = t[1] + y * t[mode_index(2, 1, 1, 0)];
            trace->at[(ptrdiff_t)2 * j].row[row] = even - slope * odd;
            trace->at[2 * j + 1].row[row] = even + slope * odd;
            trace->bend[j].row[row] = bend[j];
            trace->variance[j].row[row] = t[1 + j] * t[1 + j] + bend[j] * bend[j];
        }
        trace->at[LEAN_CENTRE].row[row] = t[0] + (real)MIDDLE_BEND * (bend[0] + bend[1]);
        trace->mean.row[row] = t[0];
    }
}

static void project_lean_face(const struct lean_flux *restrict flux, const int *rows, int count,
                              vec *restrict record)
{
    const vec share[2] = {flux->share[0], flux->share[1]};
    for (int row = 0; row < count; row++) {
        vec *modes = record + (ptrdiff_t)rows[row] * FACE_MODES;
        vec pair[2], along_x[2];
        UNROLLED_FOR (j, 2) {
            const struct point *two = flux->at + (ptrdiff_t)2 * j;
            pair[j] = two[1].row[row] + two[0].row[row];
            along_x[j] = two[1].row[row] - two[0].row[row];
        }
        const vec centre = flux->at[LEAN_CENTRE].row[row];
        const vec bends =
            (real)(0.25 / (OUTER_BEND - MIDDLE_BEND)) * (pair[1] + pair[0] - 4 * centre);
        modes[0] = centre - (real)MIDDLE_BEND * bends;
        modes[1] = (real)(0.25 / OUTER_SLOPE) * (along_x[1] + along_x[0]);
        modes[2] = (real)(0.25 / OUTER_SLOPE) * (pair[1] - pair[0]);
        modes[mode_index(2, 1, 1, 0)] =
            (real)(0.25 / (OUTER_SLOPE * OUTER_SLOPE)) * (along_x[1] - along_x[0]);
        modes[mode_index(2, 2, 0, 0)] = share[0] * bends + flux->saddle.row[row];
        modes[mode_index(2, 0, 2, 0)] = share[1] * bends - flux->saddle.row[row];
    }
}
