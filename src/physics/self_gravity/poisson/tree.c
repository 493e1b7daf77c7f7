#include "src/physics/self_gravity/poisson/tree.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/abort.h"
#include "src/util/delivery.h"

/* A rank with fewer cells of a tier would spend its time on messages. */
enum { LEAST_SHARE = 256 };

/* A cell of a refined level, or a parent of the base, on its way to its owner. */
struct offer {
    struct place place;
    int32_t rank;
    int16_t tier, kind;
};

typedef LIST_OF(struct offer) offer_list;

/* A tier up to the base, as a grid of its own. */
static struct grid brick_of(const struct tiers *tiers, int tier)
{
    struct grid brick = {.dimensions = tiers->grid.dimensions};
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        brick.cells[axis] = tiers->of[tier].end[axis] - tiers->of[tier].low[axis];
    return brick;
}

/* A mirrored cell goes with the gas beside it. */
static uint64_t key_of(const struct tiers *tiers, int tier, struct place place)
{
    int64_t index[MAX_DIMENSIONS] = {0};
    const int level = tier - tiers->base;
    for (int axis = 0; axis < tiers->grid.dimensions; axis++) {
        const int64_t at = place.at[axis],
                      last = level > 0 ? (tiers->grid.cells[axis] << level) - 1 : 0;
        index[axis] = level <= 0  ? at - tiers->of[tier].low[axis]
                      : at < 0    ? 0
                      : at > last ? last
                                  : at;
    }
    return level > 0 ? leaf_at(&tiers->grid, level, index).key
                     : leaf_at(&(struct grid){.dimensions = tiers->grid.dimensions}, 0, index).key;
}

static int rank_of_share(const struct tree *tree, int tier, int share)
{
    return (int)((int64_t)share * tree->ranks / tree->shares[tier].count);
}

int tree_owner(const struct tree *tree, int tier, struct place place)
{
    const struct tier_shares *shares = &tree->shares[tier];
    if (shares->count <= 1)
        return 0;
    const uint64_t key = key_of(tree->tiers, tier, place);
    int share = 0;
    for (int length = shares->count; length > 1; length -= length / 2)
        share += shares->first_keys[share + length / 2] <= key ? length / 2 : 0;
    return rank_of_share(tree, tier, share);
}

int32_t tree_find_own(const void *tree, int tier, struct place place)
{
    const struct tree *of = tree;
    const int32_t node = place_index_find(&of->index[tier], place);
    return node >= 0 && node < of->first[tier + 1] ? node : NO_NODE;
}

int32_t tree_add_node(struct tree *tree, struct place place, enum node_kind kind)
{
    if (tree->nodes.count == INT32_MAX)
        abort_run("a rank has too many cells for self-gravity; use more ranks");
    *LIST_APPEND(tree->nodes) = (struct node){.place = place, .kind = (uint8_t)kind};
    return (int32_t)tree->nodes.count - 1;
}

static void open_shares(struct tree *tree, int tier, int64_t cells)
{
    const int64_t most = cells / LEAST_SHARE;
    const int count = (int)(most < 1 ? 1 : most < tree->ranks ? most : tree->ranks);
    tree->shares[tier] = (struct tier_shares){count, allocate(count, sizeof(uint64_t))};
}

/* Each parent is offered by the rank that has its first leaf. */
static offer_list offer_cells(const struct tiers *tiers, const struct mesh *mesh)
{
    offer_list offers = {0};
    for (int64_t cell = 0; mesh->grid.levels > 0 && cell < mesh->count; cell++) {
        int tier = tiers->base + (int)mesh->leaves[cell].level;
        if (tier == tiers->base)
            continue;
        struct place place = place_of_leaf(&mesh->grid, mesh->leaves[cell]);
        *LIST_APPEND(offers) = (struct offer){place, 0, (int16_t)tier, NODE_LEAF};
        while (tier > tiers->base && tier_child_number(&tiers->of[tier], place) == 0) {
            place = tier_parent(&tiers->of[tier--], place);
            *LIST_APPEND(offers) = (struct offer){place, 0, (int16_t)tier, NODE_PARENT};
        }
    }
    return offers;
}

static void share_levels(struct tree *tree, offer_list offers)
{
    const struct tiers *tiers = tree->tiers;
    int64_t own[MAX_TIERS] = {0}, place[MAX_TIERS], totals[MAX_TIERS],
            first_key[MAX_TIERS + 1] = {0};
    for (int64_t n = 0; n < offers.count; n++)
        own[offers.items[n].tier]++;
    MPI_Scan(own, place, tiers->count, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    MPI_Allreduce(own, totals, tiers->count, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    for (int t = tiers->base + 1; t < tiers->count && totals[t] > 0; t++) {
        tree->finest = t;
        open_shares(tree, t, totals[t]);
        place[t] -= own[t];
        first_key[t + 1] = first_key[t] + tree->shares[t].count;
    }
    uint64_t *keys = allocate(first_key[tree->finest + 1], sizeof *keys);
    for (const struct offer *o = offers.items; o < offers.items + offers.count; o++) {
        const int count = tree->shares[o->tier].count;
        if (o->tier == tiers->base || count == 1)
            continue;
        const int share = mesh_share_owner(totals[o->tier], place[o->tier], count);
        if (place[o->tier]++ == mesh_share_start(totals[o->tier], share, count))
            keys[first_key[o->tier] + share] = key_of(tiers, o->tier, o->place);
    }
    MPI_Allreduce(MPI_IN_PLACE, keys, (int)first_key[tree->finest + 1], MPI_UINT64_T, MPI_BOR,
                  MPI_COMM_WORLD);
    for (int t = tiers->base + 1; t <= tree->finest; t++)
        memcpy(tree->shares[t].first_keys, keys + first_key[t],
               (size_t)tree->shares[t].count * sizeof *keys);
    free(keys);
}

/* Each family on an isolated side gets a mirror image. So only the nearer image is a parent. */
static void mirror(const struct tiers *tiers, int axis, offer_list *offers)
{
    for (int64_t n = 0, count = offers->count; n < count; n++)
        for (int side = LOW; side <= HIGH; side++) {
            struct offer image = offers->items[n];
            const int32_t end = (int32_t)(tiers->grid.cells[axis] << (image.tier - tiers->base));
            const int32_t inset =
                side == LOW ? image.place.at[axis] : end - 1 - image.place.at[axis];
            if (inset > (image.tier > tiers->base))
                continue;
            image.place.at[axis] = side == LOW ? -1 - inset : end + inset;
            image.kind = (int16_t)(inset == 0 ? image.kind : NODE_LEAF);
            *LIST_APPEND(*offers) = image;
        }
}

/* Keeps their order for each rank. */
static offer_list deliver(const struct tree *tree, offer_list offers)
{
    int64_t *next = allocate(tree->ranks + 1, sizeof *next);
    struct delivery delivery = {0};
    for (struct offer *o = offers.items; o < offers.items + offers.count; o++) {
        o->rank = tree_owner(tree, o->tier, o->place);
        next[o->rank + 1]++;
    }
    for (int rank = 0; rank < tree->ranks; rank++) {
        delivery_add(&delivery.sent, rank, next[rank + 1]);
        next[rank + 1] += next[rank];
    }
    struct offer *sorted = reallocate(NULL, offers.count, sizeof *sorted);
    for (int64_t n = 0; n < offers.count; n++)
        sorted[next[offers.items[n].rank]++] = offers.items[n];
    delivery_announce(&delivery);
    const offer_list got = {delivery_whole(&delivery, sorted, sizeof *sorted),
                            delivery_count(delivery.received), 0};
    delivery_free(&delivery);
    free(sorted);
    free(next);
    free(offers.items);
    return got;
}

static void add_own(struct tree *tree, int tier, struct place place, enum node_kind kind)
{
    const int32_t node = tree_add_node(tree, place, kind);
    tree->nodes.items[node].depth = (uint8_t)tier;
    place_index_add(&tree->index[tier], place, node);
}

static void add_brick(struct tree *tree, int tier)
{
    const struct tiers *tiers = tree->tiers;
    const struct grid brick = brick_of(tiers, tier);
    const int64_t total = grid_base_count(&brick);
    open_shares(tree, tier, total);
    const int count = tree->shares[tier].count;
    for (int share = 0; share < count; share++) {
        const int64_t first = mesh_share_start(total, share, count),
                      end = mesh_share_start(total, share + 1, count);
        tree->shares[tier].first_keys[share] = grid_base_leaf(&brick, first).key;
        if (rank_of_share(tree, tier, share) != tree->rank)
            continue;
        place_index_reserve(&tree->index[tier], end - first);
        for (int64_t n = first; n < end; n++) {
            struct place place = place_of_leaf(&brick, grid_base_leaf(&brick, n));
            for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
                place.at[axis] += tiers->of[tier].low[axis];
            const bool is_covered =
                tier < tiers->base &&
                tier_holds(&tiers->of[tier + 1], tier_child(&tiers->of[tier + 1], place, 0));
            add_own(tree, tier, place, is_covered ? NODE_PARENT : NODE_LEAF);
        }
    }
    tree->first[tier + 1] = (int32_t)tree->nodes.count;
}

static void add_levels(struct tree *tree, const struct mesh *mesh)
{
    const struct tiers *tiers = tree->tiers;
    offer_list offers = offer_cells(tiers, mesh);
    share_levels(tree, offers);
    for (int axis = 0; axis < tiers->grid.dimensions; axis++)
        if (!tiers_are_periodic(tiers, axis))
            mirror(tiers, axis, &offers);
    offers = deliver(tree, offers);
    for (int tier = tiers->base; tier <= tree->finest; tier++) {
        for (const struct offer *o = offers.items; o < offers.items + offers.count; o++)
            if (o->tier == tier && tier == tiers->base)
                tree->nodes.items[tree_find_own(tree, tier, o->place)].kind = NODE_PARENT;
            else if (o->tier == tier)
                add_own(tree, tier, o->place, (enum node_kind)o->kind);
        tree->first[tier + 1] = (int32_t)tree->nodes.count;
    }
    free(offers.items);
}

void tree_init(struct tree *tree, const struct tiers *tiers, const struct mesh *mesh)
{
    *tree = (struct tree){.tiers = tiers,
                          .rank = mesh->rank,
                          .ranks = mesh->ranks,
                          .finest = tiers->base,
                          .first = {NO_NODE + 1}};
    tree_add_node(tree, (struct place){0}, NODE_NONE);
    for (int tier = 0; tier <= tiers->base; tier++)
        add_brick(tree, tier);
    if (mesh->grid.levels > 0)
        add_levels(tree, mesh);
}

void tree_free(struct tree *tree)
{
    free(tree->nodes.items);
    for (int tier = 0; tier < MAX_TIERS; tier++) {
        place_index_free(&tree->index[tier]);
        free(tree->shares[tier].first_keys);
    }
    *tree = (struct tree){0};
}
