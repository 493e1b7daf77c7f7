/* This rank's piece of the Morton curve. Leaves across any face differ by at most one level. */
#pragma once

#include "src/mesh/grid.h"

/* A light loop over fewer cells is over before threads have woken. */
enum { CELLS_WORTH_THREADS = 2048 };

/* A rank owns the keys from this one on, as far as the holder of the list needs to know. */
struct owner {
    uint64_t first_key;
    int64_t rank;
};

struct owners {
    struct owner *items; /* in rising order of key */
    int64_t count;
};

struct mesh {
    struct grid grid;
    struct leaf *leaves; /* [count], in rising order of key; but see levels/batch_order.h */
    int64_t count;
    int64_t first, total; /* the place of leaves[0] on the whole curve, and that curve's length */
    int rank, ranks;
    uint64_t first_key, end_key; /* of this rank's stretch */
    bool has_base_shares;        /* then any owner follows from arithmetic */
    struct owners owners; /* else of the touching leaves at least, until they are forgotten */
};

/* Makes one rank's equal share of the base grid. It sends no message. */
void mesh_init_base(struct mesh *mesh, const struct grid *grid, int rank, int ranks);

/* Collective. Makes a mesh that takes over each rank's `leaves`, of which there may be none. It
 * gathers the owners of all keys, so it is for a mesh from a file, and not for an adaptation. */
void mesh_init(struct mesh *mesh, const struct grid *grid, struct leaf *leaves, int64_t count);

/* For when the neighbours have been found. */
void mesh_forget_owners(struct mesh *mesh);

void mesh_free(struct mesh *mesh);

/* Where a rank's equal share of `total` leaves begins. It is a whole number of batches, which
 * keeps a regular grid's batches on sibling groups. */
int64_t mesh_share_start(int64_t total, int rank, int ranks);
int mesh_share_owner(int64_t total, int64_t place, int ranks);

static inline bool mesh_owns(const struct mesh *mesh, uint64_t key)
{
    return key >= mesh->first_key && key < mesh->end_key;
}

/* Of a key in a leaf that touches this rank's. Other keys may be beyond what the mesh knows. */
int mesh_owner(const struct mesh *mesh, uint64_t key);

/* The last of the sorted `leaves` whose key is at most `key`; there must be one. The search
 * widens from `near`, since most neighbours are close along the curve. */
int64_t leaves_find(const struct leaf *leaves, int64_t count, uint64_t key, int64_t near);
