/* When a solution takes up dual energy, and how it gives that up. */
#pragma once

#include "src/dg/solution.h"

static inline bool dual_energy_may_start(const struct solution *solution)
{
    return !solution->scheme.has_dual_energy && solution->scheme.allows_dual_energy;
}

/* The cold and smooth cells of a batch. `cells` is what a stage made it of, or NULL. */
int dual_energy_count_cold(const struct domain *domain, const struct stage_parameters *now,
                           int64_t batch, const struct cell_batch *cells,
                           const struct stored *coefficients);

/* Those of the `lanes` that a source has left cold, by taking most of their heat in one step. The
 * positivity limiter would else turn their motion into heat again. */
int dual_energy_count_chilled(const struct solution *solution, int64_t batch, unsigned lanes,
                              const struct stored *coefficients);

/* Collective. Whether a state that no stage made has any. */
bool dual_energy_is_needed(const struct solution *solution);

/* Before the dual energy is dropped: adds the residual to the energy. */
void dual_energy_close(struct solution *solution);
