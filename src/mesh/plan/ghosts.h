/* Where each ghost is stored, and which cells' traces make up other ranks' ghosts.
 *
 * Traces travel in halo buffers: whole batches, each of one face and for one rank, so that neither
 * side has to take a vector apart. Only the ghosts beyond the box's boundaries have places of their
 * own. A block has a few batches into which it unpacks halo buffers as it needs them, so those stay
 * in cache. On one level, it has one more for each axis, for the ghosts of other levels. */
#pragma once

#include "src/mesh/layout.h"
#include "src/mesh/neighbours.h"

struct trace_buffer {
    int face;
    bool is_in_one_block;     /* then that block can pack it as it goes */
    int64_t cells[MAX_LANES]; /* their offsets */
};

struct ghosts {
    LIST_OF(struct trace_buffer) sent;
    LIST_OF(int64_t) sent_to_peer; /* how many of them, for each rank that the links name */
    int64_t *of_link;              /* [link]: the place of its trace among those that come */
    int64_t boundary_batches,
        batches; /* those beyond the boundaries, and of other levels, come first */
};

void ghosts_init(struct ghosts *ghosts, const struct neighbours *neighbours, struct layout layout);
void ghosts_free(struct ghosts *ghosts);

/* For a cell of `neighbours` that is not this rank's own, as if all halo buffers were unpacked in
 * turn.
 */
static inline int64_t ghosts_place(const struct ghosts *ghosts, const struct neighbours *neighbours,
                                   struct layout layout, int64_t cell)
{
    const int64_t n = cell - neighbours->cells, links = neighbours->links.count;
    return n < links ? ghosts->boundary_batches * layout.lanes + ghosts->of_link[n] : n - links;
}
