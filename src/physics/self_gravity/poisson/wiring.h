/* Which cells of a tree each stencil joins, and which it needs from other ranks. */
#pragma once

#include "src/physics/self_gravity/poisson/import.h"
#include "src/physics/self_gravity/poisson/tree.h"

/* The items of a stencil; see operators.h. The depths of their targets never rise. */
struct item_list {
    int32_t *items;
    int64_t count, capacity;
    int width;
};

/* The tier that a wished cell is in, from that of the wisher. */
enum reach { COARSER, BESIDE, FINER, REACHES };

enum { MAX_COLOURS = 3 };

/* For the targets in one tier. */
struct tier_wiring {
    struct item_list gas, empty; /* its leaves within the box, and beyond */
    struct item_list colours[MAX_COLOURS];
    struct item_list to_fine[MAX_FACES][MAX_CHILDREN], to_coarse[MAX_FACES][MAX_CHILDREN];
    struct item_list prolong[MAX_CHILDREN][MAX_CHILDREN], restriction[MAX_CHILDREN];
};

struct wiring {
    struct tier_wiring *of; /* [tier] */
    struct import (*imports)[REACHES];
    int tiers;
    int deepest[MAX_TIERS]; /* the greatest depth in each tier, on any rank */
    int32_t first_far, end_far;
    bool has_mirror_images; /* on any rank */
};

/* Collective. Adds the far cells and the copies to the tree. */
void wiring_init(struct wiring *wiring, struct tree *tree);
void wiring_free(struct wiring *wiring);

/* How many of the items have a target with no leaf under it that is coarser than that tier. */
int64_t item_list_within(const struct item_list *list, const struct tree *tree, int tier);
