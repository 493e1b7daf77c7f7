#include "src/amr/cell_cost.h"

#include <math.h>
#include <stdlib.h>

/* What one face adds to PLAIN_COST, by dimension; from bench/cell_costs.py. A hanging face is
 * charged to its coarse cell. */
static const struct {
    int32_t hanging, open_boundary, closed_boundary;
} FACE_COSTS[MAX_DIMENSIONS] = {{50, 323, 217}, {65, 90, 70}, {214, 69, 58}};

static int change_of(const struct costing *costing, int64_t cell)
{
    const int64_t own = costing->mesh->count;
    return cell < own ? costing->changes[cell] : (int)costing->link_changes[cell - own];
}

/* By how many levels the cell across a subface will be finer than `cell` is now. */
static int levels_across(const struct costing *costing, struct neighbour across, int subface)
{
    const struct neighbours *neighbours = costing->neighbours;
    const int64_t index = (int64_t)across.index;
    if (across.relation == NEIGHBOUR_SAME)
        return change_of(costing, index);
    if (across.relation == NEIGHBOUR_COARSER)
        return change_of(costing, neighbours->coarser.items[index].coarse) - 1;
    return change_of(costing, neighbours->finer.items[index + subface]) + 1;
}

int32_t cell_cost(const struct costing *costing, int64_t cell, int child)
{
    const struct grid *grid = &costing->mesh->grid;
    const int change = change_of(costing, cell);
    int32_t cost = PLAIN_COST;
    for (int face = 0; face < costing->neighbours->faces; face++) {
        const int axis = face_axis(face);
        if (change == CHANGE_SPLIT && (child >> axis & 1) != (int)face_side(face))
            continue; /* it faces a sibling */
        const struct neighbour across =
            neighbour_across(costing->neighbours,
                             cell + (change == CHANGE_MERGE ? child_on_face(face, 0) : 0), face);
        if (across.relation == NEIGHBOUR_BOUNDARY)
            cost += boundary_is_open(grid->boundary[face])
                        ? FACE_COSTS[grid->dimensions - 1].open_boundary
                        : FACE_COSTS[grid->dimensions - 1].closed_boundary;
        else if (levels_across(costing, across, subface_of_child(axis, child)) > change)
            cost += FACE_COSTS[grid->dimensions - 1].hanging;
    }
    return cost;
}

int32_t *cell_costs(const struct mesh *mesh, const struct neighbours *neighbours)
{
    signed char *changes = allocate(mesh->count, sizeof *changes);
    double *link_changes = allocate(neighbours->links.count, sizeof *link_changes);
    const struct costing costing = {mesh, neighbours, changes, link_changes};
    int32_t *costs = allocate(mesh->count, sizeof *costs);
#pragma omp parallel for
    for (int64_t cell = 0; cell < mesh->count; cell++)
        costs[cell] = cell_cost(&costing, cell, 0);
    free(link_changes);
    free(changes);
    return costs;
}

void cell_cost_partition(struct partition *partition, const struct mesh *mesh)
{
    const bool is_weighed = mesh->ranks > 1 && mesh->total > grid_base_count(&mesh->grid);
    int32_t *costs = NULL;
    if (is_weighed) {
        struct neighbours neighbours;
        neighbours_init(&neighbours, mesh);
        costs = cell_costs(mesh, &neighbours);
        neighbours_free(&neighbours);
    }
    const struct census census =
        partition_census((struct holding){&mesh->grid, mesh->leaves, costs, mesh->count, 0});
    partition_plan(partition, &census, is_weighed ? 0.0 : INFINITY);
    free(costs);
}
