/* Threads settle the faces inside the rank, a run of cells each. The few at its edge wait for the
 * other ranks' leaves. */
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
    if (!search->border.leaves) /* a mesh with no levels needs none, since every leaf is known */
        return (struct found){{key, 0}, -1};
    const struct leaf *leaves = search->border.leaves;
    return (struct found){leaves[leaves_find(leaves, search->border.count, key, 0)], -1};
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

/* `across` is the cell of the same size beyond the face, and `near` a guess at its number. */
static struct neighbour find_neighbour(struct search *search, struct neighbours *neighbours,
                                       struct cell_face own, struct leaf across, int64_t near)
{
    const struct grid *grid = &search->mesh->grid;
    if (neighbours->is_level) {
        const struct found same = {across, find_leaf(search, across.key, near).cell};
        return (struct neighbour){NEIGHBOUR_SAME, (uint64_t)adopt(search, own, same)};
    }
    /* The key to look for must touch the face: the border holds no other leaves. */
    const int facing = face_opposite(own.face);
    const uint64_t key = across.level < grid->levels
                             ? leaf_child(grid, across, child_on_face(facing, 0)).key
                             : across.key;
    struct found found = find_leaf(search, key, near);
    const int64_t cell = adopt(search, own, found);
    if (found.leaf.level == across.level)
        return (struct neighbour){NEIGHBOUR_SAME, (uint64_t)cell};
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

static struct neighbour *across_of(const struct neighbours *neighbours, struct cell_face own)
{
    return &neighbours->across[own.cell * neighbours->faces + own.face];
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
        struct neighbour *across = across_of(neighbours, link.own);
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

/* Its lists are its own, and so are the numbers that point into them, until it joins the others. */
struct run_of_cells {
    int64_t first, end;
    const struct nesting *nesting;
    struct neighbours found;
    LIST_OF(struct cell_face) at_edge;
    int64_t first_coarser, first_finer, first_boundary;
};

static bool holds_key(const struct mesh *mesh, int64_t cell, uint64_t key)
{
    return cell >= 0 && cell < mesh->count && mesh->leaves[cell].key == key;
}

/* The leaf that covers the corner of `across`. Two guesses spare most searches: that all leaves on
 * the way are of one level, and that it is as far off as the last one that needed a search. */
static int64_t find_own_leaf(const struct mesh *mesh, int64_t cell, struct leaf across,
                             int64_t *stride)
{
    const int64_t shift = mesh->grid.dimensions * (mesh->grid.levels - across.level);
    const int64_t if_regular =
        cell + (int64_t)(across.key >> shift) - (int64_t)(mesh->leaves[cell].key >> shift);
    if (holds_key(mesh, if_regular, across.key))
        return if_regular;
    if (!holds_key(mesh, cell + *stride, across.key))
        *stride = leaves_find(mesh->leaves, mesh->count, across.key, cell) - cell;
    return cell + *stride;
}

/* A face between equal cells of the run is settled for both, from the earlier one. */
static void search_run(const struct mesh *mesh, struct run_of_cells *run)
{
    static const struct neighbour unknown = {NEIGHBOUR_BOUNDARY, 0};
    const struct grid grid = mesh->grid;
    const int faces = run->found.faces;
    struct neighbour *all = run->found.across;
    for (int64_t i = run->first * faces; i < run->end * faces; i++)
        all[i] = unknown;
    struct search search = {.mesh = mesh};
    /* By face and half of the parent, since siblings repeat them. */
    int64_t strides[MAX_FACES][2] = {0};
    for (int64_t cell = run->first; cell < run->end; cell++) {
        const struct leaf leaf = mesh->leaves[cell];
        const int child = leaf_child_number(&grid, leaf);
        for (int face = 0; face < faces; face++) {
            struct neighbour *result = &all[cell * faces + face];
            if (run->nesting && (run->nesting[cell].outer | run->nesting[cell].inner) >> face & 1)
                result->relation =
                    run->nesting[cell].outer >> face & 1 ? NEIGHBOUR_COARSER : NEIGHBOUR_FINER;
            if (result->relation != NEIGHBOUR_BOUNDARY)
                continue;
            const struct cell_face own = {cell, face};
            struct leaf across;
            if (!leaf_across(&grid, leaf, face, &across)) {
                result->index = (uint64_t)run->found.boundaries.count;
                *LIST_APPEND(run->found.boundaries) = own;
                continue;
            }
            if (across.key < mesh->first_key ||
                across.key + grid_span(&grid, across.level) > mesh->end_key) {
                *LIST_APPEND(run->at_edge) = own;
                continue;
            }
            const int64_t other =
                find_own_leaf(mesh, cell, across, &strides[face][child >> face_axis(face) & 1]);
            if (mesh->leaves[other].level != across.level) {
                *result = find_neighbour(&search, &run->found, own, across, other);
                continue;
            }
            *result = (struct neighbour){NEIGHBOUR_SAME, (uint64_t)other};
            if (other > cell && other < run->end)
                all[other * faces + face_opposite(face)] =
                    (struct neighbour){NEIGHBOUR_SAME, (uint64_t)cell};
        }
    }
}

#define MAKE_ROOM(list)                                                                            \
    ((list).capacity = (list).count,                                                               \
     (list).items = reallocate(NULL, (list).count, sizeof *(list).items))

static void place_runs(struct neighbours *neighbours, struct run_of_cells *runs, int64_t count)
{
    for (struct run_of_cells *run = runs; run < runs + count; run++) {
        run->first_coarser = neighbours->coarser.count;
        run->first_finer = neighbours->finer.count;
        run->first_boundary = neighbours->boundaries.count;
        neighbours->coarser.count += run->found.coarser.count;
        neighbours->finer.count += run->found.finer.count;
        neighbours->boundaries.count += run->found.boundaries.count;
    }
    MAKE_ROOM(neighbours->coarser);
    MAKE_ROOM(neighbours->finer);
    MAKE_ROOM(neighbours->boundaries);
}

static void join_run(const struct neighbours *neighbours, struct run_of_cells *run)
{
    struct neighbours *found = &run->found;
    for (int64_t n = 0; n < found->coarser.count; n++) {
        neighbours->coarser.items[run->first_coarser + n] = found->coarser.items[n];
        across_of(neighbours, found->coarser.items[n].fine)->index += (uint64_t)run->first_coarser;
    }
    for (int64_t n = 0; n < found->boundaries.count; n++) {
        neighbours->boundaries.items[run->first_boundary + n] = found->boundaries.items[n];
        across_of(neighbours, found->boundaries.items[n])->index += (uint64_t)run->first_boundary;
    }
    for (int64_t n = 0; n < found->finer.count; n++)
        neighbours->finer.items[run->first_finer + n] = found->finer.items[n];
    if (found->finer.count > 0)
        for (int64_t i = run->first * found->faces; i < run->end * found->faces; i++)
            if (found->across[i].relation == NEIGHBOUR_FINER)
                found->across[i].index += (uint64_t)run->first_finer;
    found->across = NULL; /* it was only lent */
    neighbours_free(found);
}

static void search_edge(struct neighbours *neighbours, const struct mesh *mesh,
                        const struct cell_face *faces, int64_t count)
{
    struct search search = {.mesh = mesh};
    if (mesh->grid.levels != 0 && !neighbours->is_level)
        search.border = border_exchange(mesh, faces, count);
    for (int64_t n = 0; n < count; n++) {
        struct leaf across;
        leaf_across(&mesh->grid, mesh->leaves[faces[n].cell], faces[n].face, &across);
        *across_of(neighbours, faces[n]) =
            find_neighbour(&search, neighbours, faces[n], across, faces[n].cell);
    }
    sort_links(&search, neighbours);
    free(search.border.leaves);
    free(search.links.items);
}

void neighbours_init(struct neighbours *neighbours, const struct mesh *mesh)
{
    neighbours_init_level(neighbours, mesh, NULL);
}

void neighbours_init_level(struct neighbours *neighbours, const struct mesh *mesh,
                           const struct nesting *nesting)
{
    const int faces = 2 * mesh->grid.dimensions;
    *neighbours =
        (struct neighbours){.cells = mesh->count, .faces = faces, .is_level = nesting != NULL};
    neighbours->across = reallocate(NULL, mesh->count * faces, sizeof *neighbours->across);
    const int64_t count = (mesh->count + CELLS_WORTH_THREADS - 1) / CELLS_WORTH_THREADS;
    struct run_of_cells *runs = allocate(count, sizeof *runs);
#pragma omp parallel if (count > 1)
    {
#pragma omp for
        for (int64_t n = 0; n < count; n++) {
            struct run_of_cells run = {.first = mesh->count * n / count,
                                       .end = mesh->count * (n + 1) / count,
                                       .nesting = nesting,
                                       .found = *neighbours};
            search_run(mesh, &run);
            runs[n] = run;
        }
#pragma omp single
        place_runs(neighbours, runs, count);
#pragma omp for nowait
        for (int64_t n = 0; n < count; n++)
            join_run(neighbours, &runs[n]);
    }
    LIST_OF(struct cell_face) at_edge = {0};
    for (int64_t n = 0; n < count; n++) {
        for (int64_t i = 0; i < runs[n].at_edge.count; i++)
            *LIST_APPEND(at_edge) = runs[n].at_edge.items[i];
        free(runs[n].at_edge.items);
    }
    free(runs);
    search_edge(neighbours, mesh, at_edge.items, at_edge.count);
    free(at_edge.items);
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
