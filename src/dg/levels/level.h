/* One level of the tree as a solution of its own, on a mesh whose faces all conform. */
#pragma once

#include "src/dg/solution.h"
#include "src/mesh/levels/route.h"

/* The faces of one kind, among those of a batch, at which the leaves change level. */
struct tally_slot {
    int64_t batch;
    int face;
    unsigned lanes;
};

/* The faces between two levels, as one of them sees them. */
struct interface {
    /* Their kind is the coarse leaf's face. Their index is that leaf, or the first cell of the
     * family beyond it. */
    struct route_end faces;
    struct room fluxes; /* through those; their traces are in their own room */

    LIST_OF(struct tally_slot) slots;
    int32_t *first_slot; /* [batch], and one more */
    struct room tallies; /* [slot]: the fluxes so far, times their durations */
    double time;         /* to which the exact terms have taken those */
};

struct level {
    struct solution solution;
    int64_t first_batch; /* in the registers of the leaves' solution, which it borrows */
    int32_t *origins;    /* as in struct level_mesh */

    struct route_end families;          /* to their parents; the index is the first cell */
    struct route_end covered;           /* from their children */
    struct interface outer, inner;      /* with the coarser level, and with the finer */
    const struct stored *coarse_traces; /* [batch of outer faces][the coarser level's stage] */
    struct room blends;                 /* of those, for one of its own stages */
};
