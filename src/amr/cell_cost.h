/* What a cell costs in a step, as a whole number that depends on the mesh alone. */
#pragma once

#include "src/mesh/balance.h"
#include "src/mesh/partition.h"

/* A mesh whose cells are about to change. */
struct costing {
    const struct mesh *mesh;
    const struct neighbours *neighbours;
    const signed char *changes; /* [cell] */
    const double *link_changes; /* [link]: those of the remote cells */
};

/* Of what a cell will become: itself, the given child, or the parent whose first child it is. */
int32_t cell_cost(const struct costing *costing, int64_t cell, int child);

/* Of each cell as it is. The caller frees them. */
int32_t *cell_costs(const struct mesh *mesh, const struct neighbours *neighbours);

/* Collective. Plans shares of equal cost for a mesh that is in equal shares of cells. A mesh of
 * base cells alone keeps those. */
void cell_cost_partition(struct partition *partition, const struct mesh *mesh);
