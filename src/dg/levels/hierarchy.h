/* The levels of a solution's mesh, and the routes between them and its leaves. It is a function of
 * the mesh alone. */
#pragma once

#include "src/dg/levels/level.h"

/* An item of a level is numbered as this many times its number there, plus the level. */
enum { LEVEL_STRIDE = 32 };

/* Start from {0}. */
struct hierarchy {
    int64_t layout;       /* the solution's, when it was built */
    int coarsest, finest; /* of the leaves */
    struct level *levels; /* [level] */
    int64_t batches;      /* of all levels */

    /* Between the leaves and their cells in the levels, which are numbered through; and between
     * their faces on open boundaries. */
    struct route_end leaves, cells;
    struct route_end open_faces_of_leaves, open_faces;
};

/* Collective. Builds it, unless it is that of the solution's mesh and rows. */
bool hierarchy_update(struct hierarchy *hierarchy, struct solution *solution, int coarsest,
                      int finest, struct error *error);
void hierarchy_free(struct hierarchy *hierarchy);

/* Gives a level all of a solution that does not depend on the mesh. */
void level_follow(struct level *level, const struct solution *solution);
