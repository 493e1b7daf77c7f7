/* The cells of all tiers for one mesh. Each tier is shared equally among the ranks, or among fewer
 * if it is small. */
#pragma once

#include "src/mesh/mesh.h"
#include "src/physics/self_gravity/poisson/place_index.h"
#include "src/util/memory.h"

/* A far cell lies beyond the outermost tier, and has a given potential. */
enum node_kind { NODE_NONE, NODE_LEAF, NODE_PARENT, NODE_FAR };

/* A cell's number in the solver's arrays. The first is always zero, and stands for any that is not
 * there. Then come this rank's, tier by tier, and last the far ones and copies of other ranks'. */
enum { NO_NODE = 0 };

struct node {
    struct place place;
    uint8_t kind;
    uint8_t depth;   /* the coarsest tier of the leaves under it */
    uint8_t imports; /* of a copy: a bit for each of its tier's neighbours that has wished for it */
};

struct tier_shares {
    int count;
    uint64_t *first_keys; /* [share], along a Morton curve */
};

struct tree {
    const struct tiers *tiers;
    int rank, ranks;
    int finest; /* tier with any cell */
    LIST_OF(struct node) nodes;
    int32_t first[MAX_TIERS + 1]; /* of each tier's own */
    struct place_index index[MAX_TIERS];
    struct tier_shares shares[MAX_TIERS];
};

/* Collective. Gives each rank its own cells. */
void tree_init(struct tree *tree, const struct tiers *tiers, const struct mesh *mesh);
void tree_free(struct tree *tree);

/* The rank that has a cell, if there is one at that place. */
int tree_owner(const struct tree *tree, int tier, struct place place);

/* NO_NODE unless the cell is this rank's. The `tree` is a struct tree. */
int32_t tree_find_own(const void *tree, int tier, struct place place);

int32_t tree_add_node(struct tree *tree, struct place place, enum node_kind kind);
