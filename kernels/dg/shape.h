/* The operations that are compiled once for each dimension and order, fully unrolled.
 *
 * Coefficients are [row][mode], traces and records [row][face mode], and values one struct point
 * for each Gauss point. On a face, the caller lists the `rows` that a point holds. */
#pragma once

#include "kernels/equations/point.h"
#include "kernels/kernels.h"

/* A state and dx times its gradient, as one point for each mode below the highest degree. */
struct gradients {
    struct point *state, *along[MAX_DIMENSIONS];
};

/* What `meet` gave for some `rows` of a face, and the cells that show the derivatives on it. */
struct meeting {
    const struct gathered *sloped;
    const int *rows;
    struct point *middle, *jump;
};

/* How the two sides count in a face's gradient: each one's share in the derivative along the
 * normal, and the right one's share less a half in the others. */
struct side_shares {
    vec of_slope[2], bias;
};

/* See lean_rules.h. A face's points lie towards its corners, x fastest, and then at its centre. */
enum { LEAN_CENTRE = 4, LEAN_POINTS, LEAN_CELL_POINTS = 15 };

/* Along each of the face's axes it has the quadratic mode, and that squared plus the slope squared.
 */
struct lean_trace {
    struct point at[LEAN_POINTS], mean, bend[2], variance[2];
};

/* Each bend is its fraction of their sum. The first gains the saddle, and the second loses it. */
struct lean_flux {
    struct point at[LEAN_POINTS], saddle;
    vec share[2];
};

struct face_transforms {
    void (*trace)(const struct gathered *cells, enum side side, int rows, vec *trace);

    /* Gives the same bits for a cell as for a ghost that holds the cell's trace. The Gauss points
     * are followed by one more, which holds the mean over the face. */
    void (*evaluate)(const struct gathered *cells, enum side side, const int *rows, int count,
                     struct point *values);

    /* The modes of the two traces' average, and of the right one less the left. */
    void (*meet)(const struct gathered cells[2], const int *rows, int count, struct point *middle,
                 struct point *jump);

    /* A slope is that of the line which has the same derivative on the face. It has only the lower
     * face modes. */
    void (*slopes)(const vec *coefficients, enum side side, int rows, vec *slope);

    /* The gradient of some of the meeting's rows, in a frame whose x is the normal. */
    void (*join)(const struct meeting *meeting, const struct side_shares *shares, int first,
                 int end, const struct gradients *result);

    void (*project)(const struct point *values, const int *rows, int count, vec *record);

    /* Gives ghosts the part of a trace that lies on a subface; or that of its slopes, if
     * `is_sloped`. `shares` are [the part's mode][the whole's], and other modes are left alone. */
    void (*split)(const struct gathered *whole, ptrdiff_t first, bool is_sloped, const vec *shares,
                  int rows, vec *ghosts);

    /* The same on fewer points. Only order 3 in 3D has these. */
    void (*evaluate_lean)(const struct gathered *cells, enum side side, const int *rows, int count,
                          struct lean_trace *trace);
    void (*project_lean)(const struct lean_flux *flux, const int *rows, int count, vec *record);
};

struct shape {
    void (*evaluate)(const vec *coefficients, int rows, struct point *values);
    void (*project)(const struct point *values, int rows, vec *coefficients);

    /* At the LEAN_CELL_POINTS. Only order 3 in 3D has it. */
    void (*evaluate_lean)(const vec *coefficients, int rows, struct point *values);

    /* One row at the basis's `used_points`: those of the cell, then those of each face. */
    void (*evaluate_everywhere)(const vec *modes, vec *values);

    /* From the modes of a face to its Gauss points. */
    void (*evaluate_face_modes)(const struct point *modes, int count, struct point *values);

    /* Between one point for each mode and one for each Gauss point, for some of their rows. */
    void (*evaluate_rows)(const struct point *modes, int rows, struct point *values);
    void (*project_rows)(const struct point *values, int first, int end, struct point *modes);

    /* For `count` rows of the cell. The gradient takes in half of the `jumps` across each face,
     * which every row but the cell's first has. */
    void (*differentiate)(const vec *coefficients, const struct gathered jumps[MAX_FACES],
                          int first, int count, const struct gradients *result);

    /* dx du/dt without sources, from the fluxes inside the cell and the record of each face, whose
     * rows count from `first_row`. */
    void (*sum_terms)(const struct row_fluxes *fluxes, const struct gathered records[MAX_FACES],
                      int first_row, int rows, vec *rate);

    /* Adds the volume terms of further fluxes, times a factor. Their modes lie a point apart. */
    void (*add_volume_terms)(const struct row_fluxes *fluxes, int rows, const vec *factor,
                             vec *rate);

    /* Gives the modes below the highest degree, as [flux][mode]. Meanwhile it prefetches the batch
     * at `upcoming`. */
    void (*project_fluxes)(const struct scheme *scheme, const struct nonlinear_fluxes *nonlinear,
                           const vec *coefficients, const void *upcoming, vec *modes);

    /* Writes one output, from the rate, the source and dt / dx. No vector is passed by value: GCC
     * would then leave the registers' upper halves dirty, and the solver's SSE code would stall. */
    void (*update)(const struct stage_output *output, const vec *coefficients, const vec *rate,
                   const struct product_source *source, const vec *courant, int rows);

    /* Multiplies the slopes by one factor, and each higher mode by the other to the power of the
     * sum of n (n + 1) / 2 over its degrees. */
    void (*scale_modes)(const vec *of_slopes, const vec *of_higher, int rows, vec *coefficients);

    struct face_transforms face[MAX_DIMENSIONS];
};

#define SHAPE_SYMBOL(dimensions, order) SHAPE_SYMBOL_EXPANDED(dimensions, order)
#define SHAPE_SYMBOL_EXPANDED(dimensions, order) PER_ISA(shape_##dimensions##_##order)

extern const struct shape *const shapes[MAX_DIMENSIONS][MAX_ORDER] PER_ISA(shapes);

static inline const struct shape *shape_of(const struct scheme *scheme)
{
    return shapes[scheme->basis.dimensions - 1][scheme->basis.order - 1];
}

/* The shape of a gradient, in a cell or on a face. Only from order 2 on. */
static inline const struct shape *shape_of_gradient(const struct scheme *scheme, int dimensions)
{
    return dimensions > 0 ? shapes[dimensions - 1][scheme->basis.order - 2] : shapes[0][0];
}
