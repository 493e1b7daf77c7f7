/* The leaves of one level as a solution of their own. Ghosts stand for those of other levels. */
#pragma once

#include "src/dg/solution.h"
#include "src/mesh/levels/route.h"

/* The faces of one kind, among those of a batch, at which the level changes. */
struct tally_slot {
    int64_t batch;
    int face;
    unsigned lanes;
};

/* The faces between two levels, as one of them sees them. */
struct interface {
    /* Their kind is the coarse leaf's face. Their index is that leaf, or where `fine_cells` has the
     * one on each subface. */
    struct route_end faces;
    LIST_OF(int64_t) fine_cells;
    struct room wholes; /* for what the fine level sends through them: traces, and later fluxes */

    LIST_OF(struct tally_slot) slots;
    int32_t *first_slot; /* [batch], and one more */
    struct room tallies; /* [slot]: the fluxes so far, times their durations */
    double time;         /* to which the exact terms have taken those */
};

/* Traces are in batches of faces, as at the start of the coarser level's step; see coupling.c. */
struct level {
    struct solution solution;
    int64_t first_batch; /* in the registers of the leaves' solution, which it borrows */
    int32_t *origins;    /* [cell]: the rank that has it among the leaves */

    struct interface outer, inner;      /* with the coarser level, and with the finer */
    const struct stored *coarse_traces; /* [outer batch][the coarser level's state] */
    const struct stored *fine_traces;   /* [inner batch] */
    struct room lower_traces;           /* [inner batch]: its own, at the start */
    struct room ghost_traces;           /* [outer batch, then inner], in the stage under way */
};

/* Only for a solution whose domain is a level's. */
static inline const struct level *level_of(const struct solution *solution)
{
    return (const struct level *)((const char *)solution - offsetof(struct level, solution));
}
