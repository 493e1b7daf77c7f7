#include "src/mesh/border.h"

#include <stdlib.h>

#include "src/mesh/tags.h"
#include "src/util/peers.h"

struct offer {
    int rank;
    int64_t cell;
};

typedef LIST_OF(struct offer) offer_list;

static int compare_offers(const void *first, const void *second)
{
    const struct offer *a = first;
    const struct offer *b = second;
    if (a->rank != b->rank)
        return a->rank < b->rank ? -1 : 1;
    return (a->cell > b->cell) - (a->cell < b->cell);
}

/* By the 2:1 balance, no neighbour is smaller than a child of the cell across the face. So the
 * owners of those children are exactly the neighbours' owners, and touching is mutual. */
static void offer_across(const struct mesh *mesh, int64_t cell, int face, offer_list *offers)
{
    const struct grid *grid = &mesh->grid;
    struct leaf across;
    leaf_across(grid, mesh->leaves[cell], face, &across);
    const bool may_be_split = across.level < grid->levels;
    for (int sub = 0; sub < (may_be_split ? grid_children(grid) / 2 : 1); sub++) {
        const struct leaf part =
            may_be_split ? leaf_child(grid, across, child_on_face(face_opposite(face), sub))
                         : across;
        if (mesh_owns(mesh, part.key))
            continue;
        const struct offer offer = {mesh_owner(mesh, part.key), cell};
        if (offers->count == 0 || compare_offers(&offer, &offers->items[offers->count - 1]) != 0)
            *LIST_APPEND(*offers) = offer;
    }
}

/* Sorted by rank and cell, without repeats. */
static offer_list list_offers(const struct mesh *mesh, const struct cell_face *faces, int64_t count)
{
    offer_list offers = {0};
    for (int64_t n = 0; n < count; n++)
        offer_across(mesh, faces[n].cell, faces[n].face, &offers);
    if (offers.count == 0)
        return offers;
    qsort(offers.items, (size_t)offers.count, sizeof *offers.items, compare_offers);
    int64_t kept = 1;
    for (int64_t i = 1; i < offers.count; i++)
        if (compare_offers(&offers.items[i], &offers.items[kept - 1]) != 0)
            offers.items[kept++] = offers.items[i];
    offers.count = kept;
    return offers;
}

struct border border_exchange(const struct mesh *mesh, const struct cell_face *faces, int64_t count)
{
    const offer_list offers = list_offers(mesh, faces, count);
    struct leaf *outgoing = allocate(offers.count, sizeof *outgoing);
    struct post post = {0};
    for (int64_t i = 0; i < offers.count; i++) {
        const int rank = offers.items[i].rank;
        outgoing[i] = mesh->leaves[offers.items[i].cell];
        if (i == 0 || rank != offers.items[i - 1].rank) {
            *LIST_APPEND(post.letters) = (struct letter){rank, outgoing + i, 0};
            *LIST_APPEND(post.senders) = rank; /* ranks rise along the curve, so keys do too */
        }
        post.letters.items[post.letters.count - 1].count++;
    }
    struct border border;
    border.leaves = peers_exchange(&post, sizeof(struct leaf), TAG_BORDER, &border.count);
    free(outgoing);
    free(offers.items);
    return border;
}
