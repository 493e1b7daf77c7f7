/* The Poisson solver's matrices, for cells of size 1. The Laplacian is the symmetric interior
 * penalty operator (Arnold 1982), and the gradient takes the average of the two traces on a face.
 */
#pragma once

#include "kernels/stencil.h"

/* One operator on the leaves. An item is a cell and its neighbour across each face, which counts as
 * zero unless it is a leaf of the same size. */
struct composite {
    struct stencil regular;

    /* What a hanging face adds, by the target's face and the child of the coarse cell that touches
     * the fine one. An item is the target and the cell beyond. */
    struct stencil to_fine[MAX_FACES][MAX_CHILDREN], to_coarse[MAX_FACES][MAX_CHILDREN];
};

/* Of one tier, and between it and the next coarser one. */
struct operators {
    struct composite laplacian, gradient[MAX_DIMENSIONS];

    /* These are for the corrections, in floats. A cell relaxes to `invert` times its residual, plus
     * `relax` times its neighbours. The last two are by a parent's lone axes. */
    struct stencil to_fine[MAX_FACES][MAX_CHILDREN], invert, relax;
    struct stencil prolong[MAX_CHILDREN][MAX_CHILDREN]; /* an item is a child and its parent */
    struct stencil restriction[MAX_CHILDREN];           /* a parent and its children */
};

/* `folded` is as in struct tier. */
struct operators *operators_make(const struct basis *basis, int folded);
void operators_free(struct operators *operators);
