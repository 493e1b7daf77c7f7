#include "src/amr/adapt.h"

#include <stdlib.h>

#include "src/amr/marking.h"
#include "src/amr/remesh.h"
#include "src/dg/boundary/boundary.h"
#include "src/util/machine/phases.h"

bool adapt_once(struct adaptation *adaptation, struct solution *solution, const struct terms *terms,
                const bool *hides_feature, bool *changed, struct error *error)
{
    signed char *changes = marking_changes(solution, hides_feature);
    const int64_t meshes = adaptation->meshes;
    *changed = remesh(adaptation, solution, terms, changes, error) && adaptation->meshes > meshes;
    free(changes);
    return !failed(error);
}

bool adapt_if_due(struct adaptation *adaptation, struct solution *solution,
                  const struct terms *terms, bool *changed, struct error *error)
{
    const struct config *config = solution->config;
    *changed = false;
    if (config->grid.levels == 0 || solution->step == 0 ||
        solution->step % config->amr.interval != 0)
        return true;
    phase_enter(PHASE_ADAPT);
    if (adapt_once(adaptation, solution, terms, NULL, changed, error) && *changed &&
        !boundary_set_fixed(solution, error))
        error->status = error->status == STATUS_BAD_INPUT ? STATUS_SOLUTION_FAILED : error->status;
    return !failed(error);
}
