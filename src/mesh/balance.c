#include "src/mesh/balance.h"

#include <stdlib.h>
#include <string.h>

void balance_exchange(const struct neighbours *neighbours, struct halo *halo,
                      const signed char *changes)
{
    for (int64_t n = 0; n < neighbours->links.count; n++)
        halo->outgoing[n] = changes[neighbours->links.items[n].own.cell];
    halo_start(halo, 1);
    halo_finish(halo);
}

/* A cell that splits makes its coarser neighbours split. */
static void spread_splits(const struct mesh *mesh, const struct neighbours *neighbours,
                          const struct halo *halo, signed char *changes)
{
    for (int64_t n = 0; n < neighbours->coarser.count; n++) {
        const struct coarser_neighbour pair = neighbours->coarser.items[n];
        if (pair.coarse < mesh->count && changes[pair.fine.cell] == CHANGE_SPLIT)
            changes[pair.coarse] = CHANGE_SPLIT;
    }
    for (int64_t n = 0; n < neighbours->links.count; n++) {
        const struct link *link = &neighbours->links.items[n];
        if (link->remote.level > mesh->leaves[link->own.cell].level &&
            halo->incoming[n] == CHANGE_SPLIT)
            changes[link->own.cell] = CHANGE_SPLIT;
    }
}

static bool may_merge(const struct neighbours *neighbours, const struct halo *halo,
                      const signed char *changes, int64_t cell)
{
    for (int face = 0; changes[cell] == CHANGE_MERGE && face < neighbours->faces; face++) {
        const struct neighbour across = neighbour_across(neighbours, cell, face);
        const int64_t other = (int64_t)across.index;
        if (across.relation == NEIGHBOUR_FINER)
            return false;
        if (across.relation == NEIGHBOUR_SAME &&
            (other < neighbours->cells ? changes[other]
                                       : halo->incoming[other - neighbours->cells]) == CHANGE_SPLIT)
            return false;
    }
    return changes[cell] == CHANGE_MERGE;
}

static void drop_lone_merges(const struct mesh *mesh, const struct neighbours *neighbours,
                             const struct halo *halo, signed char *changes)
{
    const int children = grid_children(&mesh->grid);
    bool *merges = allocate(mesh->count, sizeof *merges);
#pragma omp parallel if (mesh->count > CELLS_WORTH_THREADS)
    {
#pragma omp for
        for (int64_t first = 0; first < mesh->count; first++) {
            bool all_may = changes[first] == CHANGE_MERGE && mesh_starts_family(mesh, first);
            for (int child = 0; all_may && child < children; child++)
                all_may = may_merge(neighbours, halo, changes, first + child);
            for (int child = 0; all_may && child < children; child++)
                merges[first + child] = true;
        }
#pragma omp for nowait
        for (int64_t cell = 0; cell < mesh->count; cell++)
            changes[cell] =
                (signed char)(changes[cell] == CHANGE_MERGE && !merges[cell] ? CHANGE_NONE
                                                                             : changes[cell]);
    }
    free(merges);
}

void balance_changes(const struct mesh *mesh, const struct neighbours *neighbours,
                     struct halo *halo, signed char *changes)
{
    /* A forced split is one level coarser than its cause, which bounds the rounds. */
    balance_exchange(neighbours, halo, changes);
    for (int round = 1; round < mesh->grid.levels; round++) {
        spread_splits(mesh, neighbours, halo, changes);
        balance_exchange(neighbours, halo, changes);
    }
    drop_lone_merges(mesh, neighbours, halo, changes);
}

cell_list balance_families(const struct mesh *mesh, const signed char *changes)
{
    cell_list firsts = {0};
    const signed char *end = changes + mesh->count;
    for (const signed char *at = changes; (at = memchr(at, CHANGE_MERGE, (size_t)(end - at)));
         at += grid_children(&mesh->grid))
        *LIST_APPEND(firsts) = at - changes;
    return firsts;
}
