/* A pass over the blocks that needs their neighbours. It alone knows the order of the exchange, the
 * boundaries and the threads. */
#pragma once

#include "src/discrete/domain.h"

/* Every rank calls this. It fills the ghosts from `state`, and runs `task` on each block once that
 * has all of its ghosts. Gives the scalars that this rank's boundaries let in. */
struct scalar_bounds sweep_run(struct domain *domain, const struct stage_parameters *now,
                               const struct stored *state, block_task *task, void *context);

/* The same, but all of its time is charged to the phase that is under way. */
void sweep_run_untimed(struct domain *domain, const struct stage_parameters *now,
                       const struct stored *state, block_task *task, void *context);
