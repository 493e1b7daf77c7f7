#include "src/physics/self_gravity/poisson/wiring.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/comm.h"

enum { LISTS = sizeof(struct tier_wiring) / sizeof(struct item_list) };

static void add_item(struct item_list *list, int width, const int32_t *item)
{
    list->width = width;
    list->items =
        list_make_room(list->items, list->count, &list->capacity, (size_t)width * sizeof *item);
    for (int n = 0; n < width; n++)
        list->items[list->count * width + n] = item[n];
    list->count++;
}

/* Gives a copy of another rank's cell, whether or not that turns out to have one. */
static int32_t reach_for(struct wiring *wiring, struct tree *tree, int from, enum reach reach,
                         struct place place)
{
    const int tier = from + (int)reach - BESIDE;
    int32_t node = place_index_find(&tree->index[tier], place);
    if (node >= 0 && (node < tree->first[tier + 1] || tree->nodes.items[node].imports >> reach & 1))
        return node;
    const int rank = tree_owner(tree, tier, place);
    if (rank == tree->rank)
        return NO_NODE;
    if (node < 0) {
        node = tree_add_node(tree, place, NODE_NONE);
        place_index_add(&tree->index[tier], place, node);
    }
    tree->nodes.items[node].imports |= (uint8_t)(1 << reach);
    *LIST_APPEND(wiring->imports[from][reach].wishes) = (struct wish){rank, tier, place, node};
    return node;
}

/* Brings the copies their kinds and depths. */
static void import_nodes(struct import *import, struct tree *tree)
{
    uint8_t *wished = allocate(import->wishes.count, 1);
    for (int64_t n = 0; n < import->wishes.count; n++)
        wished[n] = tree->nodes.items[import->wishes.items[n].target].imports;
    import_run(import, tree->nodes.items, tree->nodes.items, sizeof(struct node));
    for (int64_t n = 0; n < import->wishes.count; n++)
        tree->nodes.items[import->wishes.items[n].target].imports = wished[n];
    free(wished);
}

/* Gives an item for each of the tier's own cells: itself, and what is across each face. */
static int32_t *find_neighbours(struct wiring *wiring, struct tree *tree, int tier)
{
    const struct tiers *tiers = tree->tiers;
    const int faces = 2 * tiers->grid.dimensions;
    int32_t *items = reallocate(
        NULL, (int64_t)(tree->first[tier + 1] - tree->first[tier]) * (1 + faces), sizeof *items);
    int32_t *next = items;
    if (tier == tiers->outermost)
        wiring->first_far = (int32_t)tree->nodes.count;
    for (int32_t node = tree->first[tier]; node < tree->first[tier + 1]; node++) {
        *next++ = node;
        for (int face = 0; face < faces; face++) {
            const struct place place =
                tier_across(tiers, tier, tree->nodes.items[node].place, face);
            *next++ = tier_holds(&tiers->of[tier], place)
                          ? reach_for(wiring, tree, tier, BESIDE, place)
                      : tier == tiers->outermost ? tree_add_node(tree, place, NODE_FAR)
                                                 : NO_NODE;
        }
    }
    if (tier == tiers->outermost)
        wiring->end_far = (int32_t)tree->nodes.count;
    import_resolve(&wiring->imports[tier][BESIDE], tree_find_own, tree);
    import_nodes(&wiring->imports[tier][BESIDE], tree);
    return items;
}

static void wire_hanging(struct wiring *wiring, struct tree *tree, int tier, const int32_t *item,
                         int face)
{
    const struct tiers *tiers = tree->tiers;
    const enum node_kind kind = tree->nodes.items[item[1 + face]].kind;
    if (kind == NODE_LEAF || kind == NODE_FAR)
        return;
    const struct place beyond = tier_across(tiers, tier, tree->nodes.items[item[0]].place, face);
    if (kind == NODE_NONE) {
        const int32_t coarse =
            reach_for(wiring, tree, tier, COARSER, tier_parent(&tiers->of[tier], beyond));
        add_item(&wiring->of[tier].to_fine[face][tier_child_number(&tiers->of[tier], beyond)], 2,
                 (int32_t[]){item[0], coarse});
        return;
    }
    const struct tier *finer = &tiers->of[tier + 1];
    for (int child = 0, axis = face_axis(face); child < grid_children(&tiers->grid); child++)
        if (!(child & finer->folded) && (child >> axis & 1) == (int)face_side(face)) {
            const int32_t fine =
                reach_for(wiring, tree, tier, FINER, tier_child(finer, beyond, child ^ 1 << axis));
            add_item(&wiring->of[tier].to_coarse[face][child], 2, (int32_t[]){item[0], fine});
        }
}

static void wire_parent(struct wiring *wiring, struct tree *tree, int tier, int32_t node)
{
    const struct tiers *tiers = tree->tiers;
    const struct place place = tree->nodes.items[node].place,
                       parent = tier_parent(&tiers->of[tier], place);
    add_item(&wiring->of[tier].prolong[tier_lone_axes(tiers, tier, parent)]
                                      [tier_child_number(&tiers->of[tier], place)],
             2, (int32_t[]){node, reach_for(wiring, tree, tier, COARSER, parent)});
}

static void wire_children(struct wiring *wiring, struct tree *tree, int tier, int32_t node)
{
    const struct tiers *tiers = tree->tiers;
    const struct place place = tree->nodes.items[node].place;
    const int lone = tier_lone_axes(tiers, tier + 1, place), children = grid_children(&tiers->grid);
    int32_t item[1 + MAX_CHILDREN] = {node};
    for (int child = 0; child < children; child++)
        if (!(child & lone))
            item[1 + child] = reach_for(wiring, tree, tier, FINER,
                                        tier_child(&tiers->of[tier + 1], place, child));
    add_item(&wiring->of[tier].restriction[lone], 1 + children, item);
}

static void wire_cell(struct wiring *wiring, struct tree *tree, int tier, const int32_t *item)
{
    const struct tiers *tiers = tree->tiers;
    struct tier_wiring *lists = &wiring->of[tier];
    const struct node node = tree->nodes.items[item[0]];
    const int faces = 2 * tiers->grid.dimensions;
    add_item(&lists->colours[tier_colour(tiers, tier, node.place)], 1 + faces, item);
    if (tier > 0)
        wire_parent(wiring, tree, tier, item[0]);
    if (node.kind == NODE_PARENT) {
        wire_children(wiring, tree, tier, item[0]);
        return;
    }
    add_item(tier_is_inside(tiers, tier, node.place) ? &lists->gas : &lists->empty, 1 + faces,
             item);
    for (int face = 0; face < faces; face++)
        wire_hanging(wiring, tree, tier, item, face);
}

/* Gives the greatest. The finer tier must have its own. */
static int find_depths(struct wiring *wiring, struct tree *tree, int tier)
{
    struct node *nodes = tree->nodes.items;
    int deepest = tier;
    import_nodes(&wiring->imports[tier][FINER], tree);
    for (int lone = 0; lone < MAX_CHILDREN; lone++) {
        const struct item_list *list = &wiring->of[tier].restriction[lone];
        for (int64_t n = 0; n < list->count; n++) {
            const int32_t *item = list->items + n * list->width;
            uint8_t depth = UINT8_MAX;
            for (int child = 1; child < list->width; child++)
                depth = item[child] != NO_NODE && nodes[item[child]].depth < depth
                            ? nodes[item[child]].depth
                            : depth;
            nodes[item[0]].depth = depth;
            deepest = depth > deepest ? depth : deepest;
        }
    }
    return deepest;
}

static void sort_by_depth(struct item_list *list, const struct node *nodes)
{
    const int64_t width = list->width;
    int64_t next[MAX_TIERS + 1] = {0};
    for (int64_t n = 0; n < list->count; n++)
        next[MAX_TIERS - nodes[list->items[n * width]].depth]++;
    for (int n = 0; n < MAX_TIERS; n++)
        next[n + 1] += next[n];
    int32_t *sorted = reallocate(NULL, list->count * width, sizeof *sorted);
    for (int64_t n = 0; n < list->count; n++)
        memcpy(sorted + width * next[MAX_TIERS - 1 - nodes[list->items[n * width]].depth]++,
               list->items + n * width, (size_t)width * sizeof *sorted);
    free(list->items);
    *list = (struct item_list){sorted, list->count, list->count, list->width};
}

void wiring_init(struct wiring *wiring, struct tree *tree)
{
    const int width = 1 + 2 * tree->tiers->grid.dimensions;
    *wiring = (struct wiring){.of = allocate(tree->finest + 1, sizeof *wiring->of),
                              .imports = allocate(tree->finest + 1, sizeof *wiring->imports),
                              .tiers = tree->finest + 1};
    for (int tier = tree->finest; tier >= 0; tier--) {
        int32_t *items = find_neighbours(wiring, tree, tier);
        for (int64_t n = 0; n < tree->first[tier + 1] - tree->first[tier]; n++)
            wire_cell(wiring, tree, tier, items + n * width);
        free(items);
        import_resolve(&wiring->imports[tier][COARSER], tree_find_own, tree);
        import_resolve(&wiring->imports[tier][FINER], tree_find_own, tree);
        if (tree->finest == tree->tiers->base)
            continue;
        wiring->deepest[tier] = find_depths(wiring, tree, tier);
        for (struct item_list *list = (struct item_list *)&wiring->of[tier], *end = list + LISTS;
             list < end; list++)
            if (list->count > 0 && wiring->deepest[tier] > tier)
                sort_by_depth(list, tree->nodes.items);
    }
    MPI_Allreduce(MPI_IN_PLACE, wiring->deepest, wiring->tiers, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    int64_t images = 0;
    for (int tier = tree->tiers->base + 1; tier <= tree->finest; tier++)
        images += wiring->of[tier].empty.count;
    wiring->has_mirror_images = tree->tiers->isolated && comm_max(images) > 0;
}

void wiring_free(struct wiring *wiring)
{
    for (int tier = 0; tier < wiring->tiers; tier++) {
        for (int n = 0; n < LISTS; n++)
            free(((struct item_list *)&wiring->of[tier])[n].items);
        for (int reach = 0; reach < REACHES; reach++)
            import_free(&wiring->imports[tier][reach]);
    }
    free(wiring->of);
    free(wiring->imports);
    *wiring = (struct wiring){0};
}

int64_t item_list_within(const struct item_list *list, const struct tree *tree, int tier)
{
    int64_t low = tier > 0 ? 0 : list->count, high = list->count;
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (tree->nodes.items[list->items[middle * list->width]].depth >= tier)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
