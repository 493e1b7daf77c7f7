/* The problem's own boundaries of the box. */
#pragma once

#include "src/dg/domain.h"

/* Shows the problem the cells' `averages` along the normal, and turns a batch of open `ghosts` into
 * what it wants instead. Widens `seen` to cover the scalars that the problem sets. */
void boundary_hook_ghosts(const struct domain *domain, double time,
                          const struct boundary_batch *batch, const struct stored *averages,
                          struct stored *ghosts, struct scalar_bounds *seen);

/* The same for the means of one ghost, at the middle of its face. */
void boundary_hook_means(const struct domain *domain, double time, struct cell_face face,
                         double *means);
