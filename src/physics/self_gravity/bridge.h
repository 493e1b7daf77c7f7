/* Between the cells of a mesh and the same cells in the Poisson solver's tree, which other ranks
 * may have. Every rank calls the functions that take an array. */
#pragma once

#include "src/dg/mesh_field.h"
#include "src/physics/self_gravity/poisson/multigrid.h"

/* Start from {0}. */
struct bridge {
    int64_t cells, modes;
    int32_t *nodes; /* [cell]: its node, or the complement of its place among the `remote` */
    double *remote;
    struct import import;
};

/* Collective. */
void bridge_init(struct bridge *bridge, const struct multigrid *multigrid, const struct mesh *mesh);
void bridge_free(struct bridge *bridge);

/* A cell's modes, to be read after the first of the next two, or written before the second. */
static inline double *bridge_cell(const struct bridge *bridge, double *array, int64_t cell)
{
    const int32_t node = bridge->nodes[cell < bridge->cells ? cell : bridge->cells - 1];
    return node >= 0 ? array + node * bridge->modes : bridge->remote + ~node * bridge->modes;
}

void bridge_fetch(struct bridge *bridge, const double *array);
void bridge_send(struct bridge *bridge, double *array);

/* These copy the gas's density into an array, and a row of a field of doubles into and out of one.
 */
void bridge_send_density(struct bridge *bridge, const struct domain *domain,
                         const struct stored *state, double *array);
void bridge_send_row(struct bridge *bridge, const struct mesh_field *field, int row, double *array);
void bridge_fetch_row(struct bridge *bridge, struct mesh_field *field, int row, double *array);
