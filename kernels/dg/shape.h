/* The operations that are compiled once for each dimension and order, fully unrolled.
 *
 * Weights are [row][mode], traces and records [row][face mode], and values one struct point for
 * each Gauss point. On a face, the caller lists the `rows` that a point holds. */
#pragma once

#include "kernels/equations/point.h"
#include "kernels/kernels.h"

/* A state and dx times its gradient, as [row][mode], without the modes of the highest degree. */
struct gradients {
    vec *state, *along[MAX_DIMENSIONS];
};

/* What trace_with_slope gives for the cells left and right of a face. */
struct face_sides {
    vec *trace[2], *slope[2];
};

struct face_transforms {
    void (*trace)(const vec *weights, enum side side, int rows, vec *trace);

    /* Gives the same bits for a cell as for a ghost that holds the cell's trace. The Gauss points
     * are followed by one more, which holds the mean over the face. */
    void (*evaluate)(const struct gathered *cells, enum side side, const int *rows, int count,
                     struct point *values);

    /* The modes of the two traces' average, and of the right one less the left. */
    void (*meet)(const struct gathered cells[2], const int *rows, int count, struct point *middle,
                 struct point *jump);

    /* For the `rows` that have a bit. A slope is that of the line which has the same derivative on
     * the face; it is taken from `sloped`, and has only the lower face modes. */
    void (*trace_with_slope)(const struct gathered *cells, const struct gathered *sloped,
                             enum side side, unsigned rows, vec *trace, vec *slope);

    void (*project)(const struct point *values, const int *rows, int count, vec *record);
};

struct shape {
    void (*evaluate)(const vec *weights, int rows, struct point *values);
    void (*project)(const struct point *values, int rows, vec *weights);

    /* One row at the basis's `used_points`: those of the cell, then those of each face. */
    void (*evaluate_everywhere)(const vec *modes, vec *values);

    /* From the modes of a face to its Gauss points. */
    void (*evaluate_face_modes)(const struct point *modes, int count, struct point *values);

    /* For the `rows` that have a bit. Each `records` holds half the jump across a face, for the
     * rows after the first, from its number `jumps` on. The gradient takes them in. */
    void (*differentiate)(const vec *weights, const struct gathered records[MAX_FACES], int jumps,
                          unsigned rows, const struct gradients *result);

    /* Likewise on a face, whose normal is the first axis. The gradient takes `right_share` of the
     * right side's. The `jump` has all face modes. */
    void (*join)(const struct face_sides *sides, const vec *right_share, unsigned rows,
                 const struct gradients *result, vec *jump);

    /* dx du/dt without sources, from the fluxes inside the cell and the record of each face, whose
     * rows count from `first_row`. */
    void (*sum_terms)(const struct row_fluxes *fluxes, const struct gathered records[MAX_FACES],
                      int first_row, int rows, real top_rate, vec *rate);

    /* The same for one row, which it adds to the rate with a factor. */
    void (*add_terms)(const struct row_fluxes *fluxes, const struct gathered records[MAX_FACES],
                      int row, const vec *factor, vec *rate);

    /* Gives the modes below the highest degree, as [flux][mode]. Meanwhile it prefetches the batch
     * at `upcoming`. */
    void (*project_fluxes)(const struct scheme *scheme, const struct nonlinear_fluxes *nonlinear,
                           const vec *weights, const void *upcoming, vec *modes);

    /* Writes one output, from the rate, the source and dt / dx. No vector is passed by value: GCC
     * would then leave the registers' upper halves dirty, and the solver's SSE code would stall. */
    void (*update)(const struct stage_output *output, const vec *weights, const vec *rate,
                   const struct product_source *source, const vec *courant, int rows);

    /* Multiplies the slopes by one factor, and each higher mode by the other to the power of the
     * sum of n (n + 1) / 2 over its degrees. */
    void (*scale_modes)(const vec *of_slopes, const vec *of_higher, int rows, vec *weights);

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
