#include "src/physics/self_gravity/bridge.h"

#include <stdlib.h>

#include "src/dg/storage.h"

void bridge_init(struct bridge *bridge, const struct multigrid *multigrid, const struct mesh *mesh)
{
    const struct tree *tree = &multigrid->tree;
    *bridge = (struct bridge){.cells = mesh->count,
                              .modes = multigrid->basis->modes,
                              .nodes = allocate(mesh->count, sizeof *bridge->nodes)};
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        const int tier = multigrid->tiers.base + (int)mesh->leaves[cell].level;
        const struct place place = place_of_leaf(&mesh->grid, mesh->leaves[cell]);
        const int32_t node = tree_find_own(tree, tier, place),
                      next = (int32_t)bridge->import.wishes.count;
        bridge->nodes[cell] = node == NO_NODE ? ~next : node;
        if (node == NO_NODE)
            *LIST_APPEND(bridge->import.wishes) =
                (struct wish){tree_owner(tree, tier, place), tier, place, next};
    }
    import_resolve(&bridge->import, tree_find_own, tree);
    bridge->remote = allocate(bridge->import.wishes.count * bridge->modes, sizeof(double));
}

void bridge_free(struct bridge *bridge)
{
    free(bridge->nodes);
    free(bridge->remote);
    import_free(&bridge->import);
    *bridge = (struct bridge){0};
}

void bridge_fetch(struct bridge *bridge, const double *array)
{
    import_run(&bridge->import, array, bridge->remote, bridge->modes * (int64_t)sizeof *array);
}

void bridge_send(struct bridge *bridge, double *array)
{
    import_return(&bridge->import, array, bridge->remote, bridge->modes * (int64_t)sizeof *array);
}

void bridge_send_density(struct bridge *bridge, const struct domain *domain,
                         const struct stored *state, double *array)
{
    const int64_t lanes = domain->layout.lanes;
#pragma omp parallel for if (bridge->cells > CELLS_WORTH_THREADS)
    for (int64_t cell = 0; cell < bridge->cells; cell++) {
        double *modes = bridge_cell(bridge, array, cell);
        const int64_t first = layout_cell_offset(domain->layout, cell);
        for (int64_t m = 0; m < bridge->modes; m++)
            modes[m] = storage_get(domain->scheme, state, first + m * lanes, RHO);
    }
    bridge_send(bridge, array);
}

static double *row_of(const struct bridge *bridge, const struct mesh_field *field, int row,
                      int64_t cell)
{
    return (double *)field->values + layout_cell_offset(field->layout, cell) +
           row * bridge->modes * field->layout.lanes;
}

void bridge_send_row(struct bridge *bridge, const struct mesh_field *field, int row, double *array)
{
#pragma omp parallel for if (bridge->cells > CELLS_WORTH_THREADS)
    for (int64_t cell = 0; cell < bridge->cells; cell++) {
        double *modes = bridge_cell(bridge, array, cell);
        const double *first = row_of(bridge, field, row, cell);
        for (int64_t m = 0; m < bridge->modes; m++)
            modes[m] = first[m * field->layout.lanes];
    }
    bridge_send(bridge, array);
}

void bridge_fetch_row(struct bridge *bridge, struct mesh_field *field, int row, double *array)
{
    const int64_t lanes = field->layout.lanes,
                  end = layout_batches(field->layout, bridge->cells) * lanes;
    bridge_fetch(bridge, array);
#pragma omp parallel for if (bridge->cells > CELLS_WORTH_THREADS)
    for (int64_t cell = 0; cell < end; cell++) {
        const double *modes = bridge_cell(bridge, array, cell);
        double *first = row_of(bridge, field, row, cell);
        for (int64_t m = 0; m < bridge->modes; m++)
            first[m * lanes] = modes[m];
    }
}
