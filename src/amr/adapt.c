#include "src/amr/adapt.h"

#include <stdlib.h>

#include "src/amr/marking.h"
#include "src/amr/remesh.h"
#include "src/dg/boundary/boundary.h"
#include "src/params/sections/courant.h"
#include "src/util/machine/phases.h"

static bool adapt(struct adaptation *adaptation, struct solution *solution,
                  const struct terms *terms, signed char *changes, bool *changed,
                  struct error *error)
{
    const int64_t meshes = adaptation->meshes;
    *changed = remesh(adaptation, solution, terms, changes, error) && adaptation->meshes > meshes;
    free(changes);
    return !failed(error);
}

bool adapt_once(struct adaptation *adaptation, struct solution *solution, const struct terms *terms,
                const bool *hides_feature, bool *changed, struct error *error)
{
    return adapt(adaptation, solution, terms,
                 marking_changes(solution, terms, hides_feature, (struct buffer){0}), changed,
                 error);
}

/* As far as a signal can travel in the finest steps beyond amr.interval. */
static struct buffer buffer_for(const struct config *config, const struct stepper *stepper)
{
    const int64_t finest = stepper->found.finest_level;
    const int64_t steps =
        isnan(config->amr.threshold) ? 0 : stepper->next_finest_steps - config->amr.interval;
    return (struct buffer){
        (double)steps * courant_step(config, 1.0) * grid_cell_size(&config->grid, finest), finest};
}

bool adapt_if_due(struct adaptation *adaptation, struct solution *solution,
                  const struct stepper *stepper, const struct terms *terms, bool *changed,
                  struct error *error)
{
    const struct config *config = solution->config;
    const struct buffer buffer = buffer_for(config, stepper);
    *changed = false;
    if (config->grid.levels == 0 ||
        (!stepper_has_passed(stepper, config->amr.interval) && buffer.width <= 0.0))
        return true;
    phase_enter(PHASE_ADAPT);
    if (adapt(adaptation, solution, terms, marking_changes(solution, terms, NULL, buffer), changed,
              error) &&
        *changed && !boundary_set_fixed(solution, error))
        error->status = error->status == STATUS_BAD_INPUT ? STATUS_SOLUTION_FAILED : error->status;
    return !failed(error);
}
