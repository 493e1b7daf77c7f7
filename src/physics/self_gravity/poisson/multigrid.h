/* Solves Poisson's equation on the leaves of a tree. The potential and its defect are doubles in
 * any run, and the corrections are floats. Every rank calls these. */
#pragma once

#include "kernels/kernels.h"
#include "src/physics/self_gravity/poisson/modes.h"
#include "src/physics/self_gravity/poisson/operators.h"
#include "src/physics/self_gravity/poisson/wiring.h"

/* Start from {0}. It must not move. Its arrays are [node][mode]. */
struct multigrid {
    const struct basis *basis;
    const struct kernels *kernels;
    struct derivative derivatives[MAX_DIMENSIONS]; /* within a cell */
    struct tiers tiers;
    struct operators *operators[1 << MAX_DIMENSIONS]; /* by the folded axes */
    struct tree tree;
    struct wiring wiring;

    double *potential; /* it is zero but on the leaves and the far cells */
    double *source;    /* -dx^2 times the right-hand side, and zero but on the leaves */
    double *result;    /* of an operator */
    float *defect, *correction;
};

void multigrid_init(struct multigrid *multigrid, const struct grid *grid, const struct basis *basis,
                    const struct kernels *kernels);
void multigrid_set_mesh(struct multigrid *multigrid, const struct mesh *mesh);
void multigrid_free(struct multigrid *multigrid);

/* One of its arrays of doubles, as zeros. The caller frees it. */
double *multigrid_make_array(const struct multigrid *multigrid);

/* It solves for the leaves from the `first` tier on, and holds the coarser ones fixed. */
struct solving {
    int first;
    double scale;     /* of the potential: the mean right-hand side times the box's side squared */
    double tolerance; /* of the last correction's force, as a fraction of each level's largest */
    int64_t most_cycles;
};

/* Improves `potential`. Gives the cycles that it took, or 0 if they did not do. */
int64_t multigrid_solve(struct multigrid *multigrid, struct solving solving);

/* The first gives an array its copies. The second then sets `result` to dx times its derivative, on
 * the gas's leaves from the `first` tier on. */
void multigrid_share(struct multigrid *multigrid, double *array, int first);
void multigrid_differentiate(struct multigrid *multigrid, const double *array, int axis, int first);
