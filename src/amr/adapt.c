#include "src/amr/adapt.h"

#include <stdlib.h>

#include "src/amr/marking.h"
#include "src/amr/remesh.h"
#include "src/base/comm.h"
#include "src/sweep/boundary.h"
#include "src/time/step.h"

bool adapt_once(struct solver *solver, bool is_initial, bool *changed, struct error *error)
{
    signed char *changes = marking_changes(solver, is_initial);
    int64_t count = 0;
    for (int64_t cell = 0; cell < solver->domain.mesh.count; cell++)
        count += changes[cell] != 0;
    *changed = comm_sum(count) > 0 && remesh(solver, changes, error);
    free(changes);
    return !failed(error);
}

bool adapt_if_due(struct solver *solver, struct error *error)
{
    const struct config *config = solver->config;
    if (config->grid.levels == 0 || solver->step == 0 || solver->step % config->amr.interval != 0)
        return true;
    solver_enter(solver, PHASE_ADAPT);
    bool changed = false;
    if (adapt_once(solver, false, &changed, error) && changed && !boundary_set_fixed(solver, error))
        error->status = error->status == STATUS_BAD_INPUT ? STATUS_SOLUTION_FAILED : error->status;
    return !failed(error) && (!changed || step_prepare_adapted(solver, error));
}
