#include "src/mesh/balance.h"

static void exchange_changes(const struct neighbours *neighbours, struct halo *halo,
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

void balance_changes(const struct mesh *mesh, const struct neighbours *neighbours,
                     struct halo *halo, signed char *changes)
{
    /* A forced split is one level coarser than its cause, which bounds the rounds. */
    exchange_changes(neighbours, halo, changes);
    for (int round = 1; round < mesh->grid.levels; round++) {
        spread_splits(mesh, neighbours, halo, changes);
        exchange_changes(neighbours, halo, changes);
    }
    for (int64_t first = 0, end = 0; first < mesh->count; first = end) {
        bool merges = mesh_starts_family(mesh, first);
        end = first + (merges ? grid_children(&mesh->grid) : 1);
        for (int64_t cell = first; cell < end; cell++)
            merges = merges && may_merge(neighbours, halo, changes, cell);
        for (int64_t cell = first; !merges && cell < end; cell++)
            if (changes[cell] == CHANGE_MERGE)
                changes[cell] = CHANGE_NONE;
    }
}

cell_list balance_list(const struct mesh *mesh, const signed char *changes, enum change change)
{
    cell_list cells = {0};
    for (int64_t cell = 0; cell < mesh->count; cell++)
        if (changes[cell] == change &&
            (change == CHANGE_SPLIT || leaf_child_number(&mesh->grid, mesh->leaves[cell]) == 0))
            *LIST_APPEND(cells) = cell;
    return cells;
}
