/* What the kernels of self-gravity take. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "kernels/basis/basis.h"

/* A matrix's columns are padded to a multiple of this many numbers, and arrays of cells by as many.
 */
enum { STENCIL_PADDING = 16, MAX_STENCIL_TERMS = MAX_CHILDREN };

static inline int stencil_stride(int modes)
{
    return (modes + STENCIL_PADDING - 1) / STENCIL_PADDING * STENCIL_PADDING;
}

/* A sum of small matrices, each times the modes of one cell. An item lists the cells that one such
 * sum needs, and begins with the cell that gets it. */
struct stencil {
    int modes, terms;
    bool is_double;                /* else its numbers and the cells' are floats */
    int source[MAX_STENCIL_TERMS]; /* which of an item's cells each term takes */
    void *matrices;                /* [term][the source's mode][stencil_stride], aligned */
};

/* y = base + stencil x, for each item. The arrays are [cell][mode]. No item may read a cell that
 * another one writes. */
struct stencil_job {
    const int32_t *items;
    int64_t count;
    int width;            /* of an item */
    const void *x, *base; /* the second may be NULL */
    void *y;
};

/* dx times an acceleration on a batch: the sum of two patterns, each of which is floats
 * [component][mode][lane] with one component for each dimension. */
struct pull {
    const float *pattern[2];
    double weight[2];
    double *momentum; /* [component][lane]: it gains the mean force density times `duration` */
    double duration;

    /* Two vectors, or NULL. They tally what the rates do not explain of a step's change in the
     * mean density, and in the potential energy within the cell. */
    void *unexplained;
    const float *potential; /* [mode][lane], which has the first pattern's weight */
};
