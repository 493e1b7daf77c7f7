/* Times a run's scheme and terms on small meshes of its problem. It writes nothing. Collective. */
#pragma once

#include "src/app/forecast/cell_costs.h"
#include "src/app/forecast/step_estimate.h"

struct calibration_plan {
    struct step_estimate estimate;
    bool is_state_slow; /* so a uniform gas stands in for it */
};

/* From a solution that is open, but has no mesh. */
struct calibration_plan calibration_plan(const struct solution *solution);

/* Takes about two seconds of one thread on each rank, or less for a short run. */
bool calibration_measure(const struct config *config, const struct calibration_plan *plan,
                         struct cell_costs *costs, struct error *error);
