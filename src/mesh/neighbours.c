#include "src/mesh/neighbours.h"

#include <stdlib.h>

#include "src/mesh/border.h"

/* A link before sorting. Its place in the order is told from the lower rank's side. */
struct unsorted_link {
    struct link link;
    uint64_t order[4];
    int64_t found_as;
};

struct search {
    const struct mesh *mesh;
    struct border border;
    LIST_OF(struct unsorted_link) links;
};

/* A leaf of this rank, or of the border if `cell` is negative. */
struct found {
    struct leaf leaf;
    int64_t cell;
};

static struct found find_leaf(const struct search *search, uint64_t key, int64_t near)
{
    const struct mesh *mesh = search->mesh;
    if (mesh_owns(mesh, key)) {
        const int64_t cell = leaves_find(mesh->leaves, mesh->count, key, near);
        return (struct found){mesh->leaves[cell], cell};
    }
    if (mesh->grid.levels == 0) /* there is no border, since every leaf is known */
        return (struct found){{key, 0}, -1};
    const struct leaf *leaves = search->border.leaves.items;
    return (struct found){leaves[leaves_find(leaves, search->border.leaves.count, key, 0)], -1};
}

/* The found leaf as a cell; a remote one gets a new link. */
static int64_t adopt(struct search *search, struct cell_face own, struct found found)
{
    if (found.cell >= 0)
        return found.cell;
    const struct mesh *mesh = search->mesh;
    const int rank = mesh_owner(mesh, found.leaf.key);
    const uint64_t key = mesh->leaves[own.cell].key;
    const bool lower = mesh->rank < rank;
    const int64_t number = search->links.count;
    *LIST_APPEND(search->links) = (struct unsorted_link){
        {own, rank, found.leaf},
        {(uint64_t)rank, lower ? key : found.leaf.key,
         (uint64_t)(lower ? own.face : face_opposite(own.face)), lower ? found.leaf.key : key},
        number};
    return mesh->count + number;
}

static struct neighbour find_neighbour(struct search *search, struct neighbours *neighbours,
                                       struct cell_face own)
{
    const struct grid *grid = &search->mesh->grid;
    struct leaf across;
    if (!leaf_across(grid, search->mesh->leaves[own.cell], own.face, &across)) {
        *LIST_APPEND(neighbours->boundaries) = own;
        return (struct neighbour){NEIGHBOUR_BOUNDARY, (uint64_t)neighbours->boundaries.count - 1};
    }

    /* The key to look for must touch the face: the border holds no other leaves. */
    const int facing = face_opposite(own.face);
    const uint64_t key = across.level < grid->levels
                             ? leaf_child(grid, across, child_on_face(facing, 0)).key
                             : across.key;
    struct found found = find_leaf(search, key, own.cell);
    const int64_t cell = adopt(search, own, found);
    if (found.leaf.level == across.level) {
        if (found.cell > own.cell) /* spares that cell the search */
            neighbours->across[cell * neighbours->faces + facing] =
                (struct neighbour){NEIGHBOUR_SAME, (uint64_t)own.cell};
        return (struct neighbour){NEIGHBOUR_SAME, (uint64_t)cell};
    }
    if (found.leaf.level < across.level) {
        *LIST_APPEND(neighbours->coarser) = (struct coarser_neighbour){own, cell};
        return (struct neighbour){NEIGHBOUR_COARSER, (uint64_t)neighbours->coarser.count - 1};
    }
    const int64_t first = neighbours->finer.count;
    *LIST_APPEND(neighbours->finer) = cell;
    for (int sub = 1; sub < grid_children(grid) / 2; sub++) {
        found = find_leaf(search, leaf_child(grid, across, child_on_face(facing, sub)).key,
                          found.cell >= 0 ? found.cell : own.cell);
        *LIST_APPEND(neighbours->finer) = adopt(search, own, found);
    }
    return (struct neighbour){NEIGHBOUR_FINER, (uint64_t)first};
}

static int compare_links(const void *first, const void *second)
{
    const uint64_t *a = ((const struct unsorted_link *)first)->order;
    const uint64_t *b = ((const struct unsorted_link *)second)->order;
    for (int i = 0; i < 4; i++)
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

static void sort_links(struct search *search, struct neighbours *neighbours)
{
    const int64_t count = search->links.count;
    const int64_t cells = neighbours->cells;
    if (count == 0)
        return;
    qsort(search->links.items, (size_t)count, sizeof *search->links.items, compare_links);
    int64_t *renumbered = allocate(count, sizeof *renumbered);
    for (int64_t i = 0; i < count; i++) {
        const struct link link = search->links.items[i].link;
        *LIST_APPEND(neighbours->links) = link;
        renumbered[search->links.items[i].found_as] = cells + i;
        struct neighbour *across =
            &neighbours->across[link.own.cell * neighbours->faces + link.own.face];
        if (across->relation == NEIGHBOUR_SAME)
            across->index = (uint64_t)(cells + i);
        else if (across->relation == NEIGHBOUR_COARSER)
            neighbours->coarser.items[across->index].coarse = cells + i;
    }
    for (int64_t i = 0; i < neighbours->finer.count; i++)
        if (neighbours->finer.items[i] >= cells)
            neighbours->finer.items[i] = renumbered[neighbours->finer.items[i] - cells];
    free(renumbered);
}

void neighbours_init(struct neighbours *neighbours, const struct mesh *mesh)
{
    static const struct neighbour unknown = {NEIGHBOUR_BOUNDARY, 0};
    const int faces = 2 * mesh->grid.dimensions;
    *neighbours = (struct neighbours){.cells = mesh->count, .faces = faces};
    neighbours->across = reallocate(NULL, mesh->count * faces, sizeof *neighbours->across);
    for (int64_t i = 0; i < mesh->count * faces; i++)
        neighbours->across[i] = unknown;

    struct search search = {.mesh = mesh};
    if (mesh->grid.levels != 0)
        border_init(&search.border, mesh);
    for (int64_t cell = 0; cell < mesh->count; cell++)
        for (int face = 0; face < faces; face++)
            if (neighbour_across(neighbours, cell, face).relation != NEIGHBOUR_SAME)
                neighbours->across[cell * faces + face] =
                    find_neighbour(&search, neighbours, (struct cell_face){cell, face});
    sort_links(&search, neighbours);
    border_free(&search.border);
    free(search.links.items);
}

void neighbours_free(struct neighbours *neighbours)
{
    free(neighbours->across);
    free(neighbours->coarser.items);
    free(neighbours->finer.items);
    free(neighbours->links.items);
    free(neighbours->boundaries.items);
    *neighbours = (struct neighbours){0};
}
