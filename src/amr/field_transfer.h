/* Carries a field of the mesh over to other cells. Arrays of cells are [cell][row][mode]. */
#pragma once

#include "src/dg/mesh_field.h"
#include "src/mesh/partition.h"

/* Collective. Gives this rank's cells of the mesh that `changes` and `partition` will make. The
 * caller frees them. */
double *field_transfer_remesh(const struct mesh_field *field, const struct domain *domain,
                              const signed char *changes, const struct partition *partition);

/* Puts the descendants of one cell, after so many `doublings`, from the cell `first` on. */
void field_transfer_descend(struct mesh_field *field, const struct domain *domain,
                            const double *coefficients, int doublings, int64_t first);
