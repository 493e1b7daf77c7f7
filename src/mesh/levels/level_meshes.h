/* Sorts the leaves by level. Each level is shared equally among the ranks, whoever has its leaves,
 * but the leaves of one parent stay together. */
#pragma once

#include "src/mesh/neighbours.h"

struct level_mesh {
    struct mesh mesh;        /* with the owners of all its keys */
    struct nesting *nesting; /* [cell] */
    int64_t *places;         /* [cell]: where it will be stored; see batch_order.h */
};

/* A leaf that has come to this rank's share of its level. */
struct newcomer {
    int32_t rank, level;
    int64_t cell;
};

struct level_meshes {
    struct level_mesh of[MAX_LEVELS + 1];
    int32_t *destinations;      /* [leaf]: the rank that it has gone to */
    struct newcomer *newcomers; /* along the curve */
    int64_t newcomer_count;
};

/* Collective. Makes the levels from the `coarsest` of all leaves to the `finest`, without their
 * places. The caller frees all of it. */
void level_meshes_make(struct level_meshes *made, const struct mesh *leaves,
                       const struct neighbours *neighbours, int coarsest, int finest);
