#include "src/output/alarms.h"

#include "src/analysis/diagnostics.h"
#include "src/base/comm.h"

/* Of the mass or the energy. */
#define MOST_FLOORED_SHARE 1e-4

/* An explicit source that changes a cell by more than this in a stage is close to overshooting. */
#define MOST_SOURCE_SHARE 0.1

static bool warn_of_floors(struct solver *solver)
{
    const struct floor_shares shares = diagnostics_floor_shares(solver);
    if (fmax(shares.mass, shares.energy) <= MOST_FLOORED_SHARE)
        return false;
    comm_warn(
        "by t = %.6g floors have added %.2g of the mass and %.2g of the energy, so neither is "
        "conserved; see the history's floor columns, and try a lower scheme.floor or "
        "scheme.cfl",
        solver->time, shares.mass, shares.energy);
    return true;
}

static bool warn_of_source(const struct solver *solver)
{
    const struct extreme share = solver->survey.source_share;
    if (share.value <= MOST_SOURCE_SHARE)
        return false;
    struct error place = {0};
    solver_append_place(solver, share.cell, &place);
    comm_warn(
        "the plug-in's source changed the gas by %.0f %% in one stage%s; it is stiff, and "
        "may overshoot. Give it a longest_step, or move it to after_step (lodestone/plugin.h)",
        100.0 * share.value, place.message);
    return true;
}

void alarms_check(struct alarms *alarms, struct solver *solver, bool is_first)
{
    if (!alarms->of_floors && (is_first || solver->has_new_floors))
        alarms->of_floors = warn_of_floors(solver);
    solver->has_new_floors = false;
    alarms->of_source = alarms->of_source || warn_of_source(solver);
}
