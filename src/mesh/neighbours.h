/* What lies across each face of this rank's cells.
 *
 * Cells 0 to mesh.count - 1 are this rank's leaves. Others follow: first one for each link, then
 * one for each face on a boundary of the box. */
#pragma once

#include "src/mesh/mesh.h"
#include "src/util/memory.h"

enum relation {
    NEIGHBOUR_SAME,     /* index is a cell */
    NEIGHBOUR_COARSER,  /* index is into `coarser` */
    NEIGHBOUR_FINER,    /* index is into `finer`, where one cell for each subface follows */
    NEIGHBOUR_BOUNDARY, /* index is into `boundaries` */
};

struct neighbour {
    signed int relation : 3;
    uint64_t index : 61;
};

struct cell_face {
    int64_t cell;
    int face;
};

/* A face, or a subface, between one of this rank's cells and another rank's. Both ranks list
 * their common links in the same order. */
struct link {
    struct cell_face own;
    int rank;
    struct leaf remote;
};

struct coarser_neighbour {
    struct cell_face fine;
    int64_t coarse; /* a cell */
};

/* The faces of a leaf at which the level changes, with a bit for each. */
struct nesting {
    uint8_t outer, inner; /* beyond them are coarser leaves, and finer */
};

struct neighbours {
    int64_t cells;
    int faces;                /* of a cell */
    struct neighbour *across; /* [cell][face] */
    LIST_OF(struct coarser_neighbour) coarser;
    LIST_OF(int64_t) finer;
    LIST_OF(struct link) links; /* grouped by rank */
    LIST_OF(struct cell_face) boundaries;
    bool is_level;
};

/* Every rank calls this. */
void neighbours_init(struct neighbours *neighbours, const struct mesh *mesh);

/* For the leaves of one level. It sends no message. The lists of coarser and finer neighbours stay
 * empty, and the caller gives those faces the numbers of their ghosts. */
void neighbours_init_level(struct neighbours *neighbours, const struct mesh *mesh,
                           const struct nesting *nesting);
void neighbours_free(struct neighbours *neighbours);

static inline struct neighbour neighbour_across(const struct neighbours *neighbours, int64_t cell,
                                                int face)
{
    return neighbours->across[cell * neighbours->faces + face];
}

/* The cell that stands beyond the n-th face on the box's boundaries. */
static inline int64_t neighbours_boundary_cell(const struct neighbours *neighbours, int64_t n)
{
    return neighbours->cells + neighbours->links.count + n;
}

static inline bool neighbours_is_remote(const struct neighbours *neighbours, int64_t cell)
{
    return cell >= neighbours->cells && cell < neighbours_boundary_cell(neighbours, 0);
}
