#include "src/sweep/sweep.h"

#include "src/machine/phases.h"
#include "src/sweep/boundary.h"
#include "src/sweep/traces.h"

struct scalar_bounds sweep_run(struct domain *domain, const struct stage_parameters *now,
                               const struct stored *state, block_task *task, void *context)
{
    phase_enter(PHASE_HALO);
    traces_start(domain, state);
    const struct scalar_bounds inflow = boundary_update(domain, now, state);
    phase_enter(PHASE_UPDATE);
    domain_for_blocks(domain, BLOCKS_INTERIOR, task, context);
    phase_enter(PHASE_HALO);
    traces_finish(domain);
    phase_enter(PHASE_UPDATE);
    domain_for_blocks(domain, BLOCKS_WITH_REMOTE_FACE, task, context);
    return inflow;
}

void sweep_run_untimed(struct domain *domain, const struct stage_parameters *now,
                       const struct stored *state, block_task *task, void *context)
{
    traces_start(domain, state);
    boundary_update(domain, now, state);
    traces_finish(domain);
    domain_for_blocks(domain, BLOCKS_ALL, task, context);
}
