/* Random 2:1 balanced trees, built whole and by brute force on every rank. */
#pragma once

#include "src/base/memory.h"
#include "src/mesh/mesh.h"

struct tree {
    struct grid grid;
    LIST_OF(struct leaf) leaves; /* in Morton order */
};

void tree_make_random(struct tree *tree, uint64_t *seed);

/* Whether leaf b lies across a face of leaf a, judged by their coordinates. */
bool tree_touches(const struct grid *grid, struct leaf a, int face, struct leaf b);

bool tree_is_balanced(const struct tree *tree);

/* Collective. Cuts the tree at random places, which may leave a rank empty. */
struct mesh tree_distribute(const struct tree *tree, uint64_t *seed);
