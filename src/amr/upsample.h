/* Carries a mesh and its cells over to a base grid that is `doublings` times twice as fine. Each
 * leaf becomes a cube of leaves of its own level, which follow each other along the curve. */
#pragma once

#include "src/dg/domain.h"

/* Collective. */
struct mesh upsample_mesh(const struct mesh *mesh, const struct grid *grid, int doublings);

/* Writes into `state` what becomes of `count` old cells, from this rank's `first` on. Their
 * coefficients are [cell][row][mode]. */
void upsample_cells(const struct domain *domain, const double *cells, int64_t count, int64_t first,
                    int doublings, struct stored *state);
