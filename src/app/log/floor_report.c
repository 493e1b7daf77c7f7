#include "src/app/log/floor_report.h"

#include "src/dg/integrals.h"
#include "src/util/comm.h"

/* Of the mass or the energy. */
#define NOTABLE_FRACTION 1e-4

static void find_totals(const struct scheme *scheme, const double *u, double *values)
{
    values[0] = u[RHO];
    values[1] = scheme->equations.has_energy ? u[scheme_energy_row(scheme)] : 1.0;
}

struct floor_fractions floor_report_fractions(const struct stepper *stepper,
                                              struct solution *solution)
{
    double floors[FLOOR_TOTALS], means[2];
    stepper_sum_floors(stepper, floors);
    if (floors[FLOOR_COUNT] == 0.0)
        return (struct floor_fractions){0};
    integrals_of_means(&solution->domain, solution->registers[0], 2, find_totals, means);
    const double volume = grid_volume(&solution->domain.mesh.grid);
    return (struct floor_fractions){floors[FLOOR_COUNT],
                                    fabs(floors[FLOOR_MASS]) / (volume * means[0]),
                                    fabs(floors[FLOOR_ENERGY]) / (volume * means[1])};
}

static bool fail_past_limit(struct floor_fractions shares, const struct stepper *stepper,
                            const struct solution *solution, struct error *error)
{
    fail(error, STATUS_SOLUTION_FAILED,
         "floors have added %.2g of the mass and %.2g of the energy, so the result is wrong",
         shares.mass, shares.energy);
    if (stepper->found.floored.value > 0.0) {
        error_append(error, "; they last added the most");
        solution_append_place(solution, stepper->found.floored.cell, error);
    }
    if (solution->scheme.is_single)
        error_append(error, "; machine.precision = double has lower floors");
    error_append(error, "; to go on regardless, raise scheme.floor_limit from %g",
                 solution->config->scheme.floor_limit);
    return false;
}

bool floor_report_check(struct floor_alarm *alarm, const struct stepper *stepper,
                        struct solution *solution, struct error *error)
{
    const double limit = solution->config->scheme.floor_limit;
    if ((alarm->has_warned && isnan(limit)) ||
        (alarm->has_looked && alarm->floorings == stepper->floorings))
        return true;
    const struct floor_fractions shares = floor_report_fractions(stepper, solution);
    const double most = fmax(shares.mass, shares.energy);
    if (most > limit)
        return fail_past_limit(shares, stepper, solution, error);
    if (most > NOTABLE_FRACTION && !alarm->has_warned)
        comm_warn(
            "by t = %.6g floors have added %.2g of the mass and %.2g of the energy, so neither is "
            "conserved; see the history's floor columns, and try %s",
            solution->now.time, shares.mass, shares.energy,
            solution->scheme.is_single ? "machine.precision = double, or a lower scheme.cfl"
                                       : "a lower scheme.floor or scheme.cfl");
    *alarm = (struct floor_alarm){true, alarm->has_warned || most > NOTABLE_FRACTION,
                                  stepper->floorings};
    return true;
}
