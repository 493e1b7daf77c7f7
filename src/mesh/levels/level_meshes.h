/* Splits the tree into its levels. A level has all its cells, both leaves and those that finer ones
 * cover, and so whole families. Each is shared equally among the ranks, whoever has the leaves. */
#pragma once

#include "src/mesh/neighbours.h"

struct level_mesh {
    struct mesh mesh;        /* with the owners of all its keys */
    struct nesting *nesting; /* [cell]; that of a covered cell has no faces yet */
    int32_t *origins;        /* [cell]: the rank that has the first leaf in it */
};

/* Collective. Fills `levels` from the `coarsest` of all leaves to the `finest`, and gives the rank
 * that each of this rank's leaves has in its level. The caller frees all of it. */
int32_t *level_meshes_make(const struct mesh *leaves, const struct neighbours *neighbours,
                           int coarsest, int finest, struct level_mesh *levels);
