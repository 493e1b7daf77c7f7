/* Turns the changes that cells wish for into changes that keep the 2:1 balance. */
#pragma once

#include "src/mesh/halo.h"

enum change { CHANGE_MERGE = -1, CHANGE_NONE = 0, CHANGE_SPLIT = 1 };

/* Whether `cell` is the first of a whole group of sibling leaves on this rank. */
static inline bool mesh_starts_family(const struct mesh *mesh, int64_t cell)
{
    const struct leaf first = mesh->leaves[cell];
    const int64_t last = cell + grid_children(&mesh->grid) - 1;
    if (first.level == 0 || last >= mesh->count || leaf_child_number(&mesh->grid, first) != 0)
        return false;
    /* Had any sibling split, this place would hold an earlier key. */
    return mesh->leaves[last].level == first.level &&
           mesh->leaves[last].key ==
               first.key + (uint64_t)(last - cell) * grid_span(&mesh->grid, first.level);
}

/* Every rank calls this. Adds the splits that others force, and keeps a merge only where a whole
 * family wishes it and no neighbour will be finer than the family is now. The result does not
 * depend on the partition, provided that no rank boundary divides a family. */
void balance_changes(const struct mesh *mesh, const struct neighbours *neighbours,
                     struct halo *halo, signed char *changes);

/* Every rank calls this. Leaves the change of each link's remote cell in `halo->incoming`. */
void balance_exchange(const struct neighbours *neighbours, struct halo *halo,
                      const signed char *changes);

typedef LIST_OF(int64_t) cell_list;

/* The first cell of each family that merges, once the changes are balanced. */
cell_list balance_families(const struct mesh *mesh, const signed char *changes);
