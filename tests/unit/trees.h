/* Random 2:1 balanced trees, built whole and by brute force on every rank. */
#pragma once

#include "src/mesh/balance.h"
#include "src/util/memory.h"

struct tree {
    struct grid grid;
    LIST_OF(struct leaf) leaves; /* in Morton order */
};

struct tree tree_of_base_grid(const struct grid *grid);
void tree_make_random(struct tree *tree, uint64_t *seed);

/* Whether leaf b lies across a face of leaf a, judged by their coordinates. */
bool tree_touches(const struct grid *grid, struct leaf a, int face, struct leaf b);

bool tree_is_balanced(const struct tree *tree);

/* Splits as wished and as balance needs. Then merges each family that wishes it, has not split,
 * and has no finer neighbour after the splits. Returns how many merged. */
int64_t tree_adapt(struct tree *tree, enum change (*wish)(struct leaf, int), int round);

/* Collective. Cuts the tree at random places, which may leave a rank empty. */
struct mesh tree_distribute(const struct tree *tree, uint64_t *seed);
