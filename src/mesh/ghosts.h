/* Where each ghost is stored, and which cells' traces make up other ranks' ghosts.
 *
 * Traces travel as whole batches, each of one face and for one rank, so neither side has to take a
 * vector apart. The n-th batch that a rank receives fills its n-th batch of ghosts. */
#pragma once

#include "src/mesh/layout.h"
#include "src/mesh/neighbours.h"

struct trace_batch {
    int face;                 /* the batch that comes in its place has the same axis */
    int64_t cells[MAX_LANES]; /* their offsets */
};

struct ghosts {
    LIST_OF(struct trace_batch) sent;
    LIST_OF(int64_t) sent_to_peer; /* how many of them, for each rank that the links name */
    int64_t *of_link;              /* [link]: the ghost's place */
    int64_t first_on_side, count;  /* those beyond the sides of the box come last */
};

void ghosts_init(struct ghosts *ghosts, const struct neighbours *neighbours, struct layout layout);
void ghosts_free(struct ghosts *ghosts);

/* For a cell of `neighbours` that is not this rank's own. */
static inline int64_t ghosts_place(const struct ghosts *ghosts, const struct neighbours *neighbours,
                                   int64_t cell)
{
    const int64_t n = cell - neighbours->cells, links = neighbours->links.count;
    return n < links ? ghosts->of_link[n] : ghosts->first_on_side + n - links;
}
