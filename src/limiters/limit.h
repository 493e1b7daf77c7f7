/* Applies the limiters to the batches that are waiting for them. */
#pragma once

#include "src/dg/domain.h"

/* The limiters that a batch is waiting for; that of the slopes has a bit for each axis. */
enum { PENDING_SLOPES = 7, PENDING_POSITIVITY = 8 };

/* Spares the pressure of the `adiabatic` lanes. Returns the lanes changed. */
unsigned limit_positivity(const struct domain *domain, const struct stage_parameters *now,
                          struct stored *coefficients, int64_t batch, unsigned adiabatic);

/* The limiters that need no neighbours: positivity, if the batch is waiting for it, and then the
 * scalars' bounds. `cells` is what a stage made the batch of, or NULL. Returns the lanes changed.
 */
unsigned limit_points(const struct domain *domain, const struct stage_parameters *now,
                      int64_t batch, const struct cell_batch *cells, struct stored *coefficients);

/* A pass of its own, for the slope limiter or a state that no stage made. Every rank calls this.
 * Returns how many of this rank's cells changed. */
int64_t limit_state(struct domain *domain, const struct stage_parameters *now, struct stored *state,
                    bool with_slopes);
