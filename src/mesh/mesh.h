/* This rank's piece of the Morton curve. Leaves across any face differ by at most one level. */
#pragma once

#include "src/mesh/grid.h"

struct mesh {
    struct grid grid;
    struct leaf *leaves; /* [count], in rising order of key */
    int64_t count;
    int64_t first, total; /* the place of leaves[0] on the whole curve, and that curve's length */
    int rank, ranks;
    uint64_t *first_key; /* [ranks + 1]: rank r owns the keys from first_key[r] to the next */
};

/* Makes one rank's equal share of the base grid. It sends no message. */
void mesh_init_base(struct mesh *mesh, const struct grid *grid, int rank, int ranks);

/* Collective. Makes a mesh that takes over each rank's `leaves`, of which there may be none. */
void mesh_init(struct mesh *mesh, const struct grid *grid, struct leaf *leaves, int64_t count);

void mesh_free(struct mesh *mesh);

/* Where a rank's equal share of `total` leaves begins. It is a whole number of batches, which
 * keeps a regular grid's batches on sibling groups. */
int64_t mesh_share_start(int64_t total, int rank, int ranks);

static inline bool mesh_owns(const struct mesh *mesh, uint64_t key)
{
    return key >= mesh->first_key[mesh->rank] && key < mesh->first_key[mesh->rank + 1];
}

int mesh_owner(const struct mesh *mesh, uint64_t key);

/* The last of the sorted `leaves` whose key is at most `key`; there must be one. The search
 * widens from `near`, since most neighbours are close along the curve. */
int64_t leaves_find(const struct leaf *leaves, int64_t count, uint64_t key, int64_t near);
