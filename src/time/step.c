#include "src/time/step.h"

#include "src/dg/boundary/boundary.h"
#include "src/dg/boundary/open_boundaries.h"
#include "src/limiters/dual_energy.h"
#include "src/time/recovery.h"
#include "src/time/revisit.h"
#include "src/time/step_size.h"
#include "src/util/machine/phases.h"

/* A batch with one troubled face pays for both fluxes. With this fraction of the cells damped,
 * about half of the batches have one. */
#define MOST_DAMPED_FRACTION 0.25

/* Dual energy is dropped once so many steps in a row have not needed it. */
enum { MOST_WARM_STEPS = 16 };

static bool find_heating(const void *context, const struct boundary_batch *batch,
                         const struct open_step *step, struct stored *heating)
{
    const struct taking *taking = context;
    return terms_find_heating(taking->terms, taking->solution, batch, step, heating);
}

static void accept_step(const struct taking *taking, const struct attempt *attempt)
{
    struct stepper *stepper = taking->stepper;
    struct solution *solution = taking->solution;
    const int result = integrator_result(attempt->integrator);
    stepper_accept_findings(stepper, solution);
    stepper->split_steps += attempt->is_split;
    phase_enter(PHASE_HALO);
    open_boundaries_advance(&solution->domain, &solution->now, solution->registers[0],
                            solution->registers[result], attempt->length, find_heating, taking);
    solution_swap_state(solution, result);
    solution_set_clock(solution, attempt->end, solution->step + 1);
    terms_accept(taking->terms, solution, &stepper->found);
    stepper->is_troubled = (double)stepper->found.damped_cells >
                           MOST_DAMPED_FRACTION * (double)solution->domain.mesh.total;
    stepper->found.has_shocks = /* as many as one across the box would damp */
        (double)stepper->found.damped_cells > pow((double)solution->domain.mesh.total, 2.0 / 3.0);
    stepper->dual_energy_steps += solution->scheme.has_dual_energy;
    stepper->warm_steps = solution->scheme.has_dual_energy && stepper->found.cold_cells == 0
                              ? stepper->warm_steps + 1
                              : 0;
    stepper->last_step = attempt->length;
    stepper->longest_step = fmax(stepper->longest_step, taking->allowed.length);
    stepper->mended_cells += stepper->found.deficits;
}

static bool switch_dual_energy(struct stepper *stepper, struct solution *solution, bool is_on,
                               struct error *error)
{
    stepper->warm_steps = 0;
    if (!is_on)
        dual_energy_close(solution);
    if (!solution_set_dual_energy(solution, is_on, integrator_registers(solution->config, is_on),
                                  error))
        return false;
    if (is_on) {
        findings_clear(&stepper->findings, 0);
        revisit_inspect(solution, &stepper->findings, true);
    }
    return boundary_set_fixed(solution, error);
}

bool step_take(struct stepper *stepper, struct solution *solution, const struct terms *terms,
               double until, unsigned requests, struct error *error)
{
    struct taking taking = {
        stepper, solution, terms, {0.0, false}, until, requests, {.length = INFINITY}, {{{0}}}};
    memcpy(taking.scalars.of, solution->now.scalar_bounds, sizeof taking.scalars.of);
    if (stepper->warm_steps >= MOST_WARM_STEPS &&
        !switch_dual_energy(stepper, solution, false, error))
        return false;
    struct verdict verdict = {.outcome = TOO_COLD};
    while (verdict.outcome > INVALID) {
        if (!step_size_choose(solution, terms, &stepper->found, taking.bound, stepper->longest_step,
                              &taking.allowed, error))
            return false;
        verdict = recovery_try_step(&taking);
        if (verdict.outcome == TOO_COLD && !switch_dual_energy(stepper, solution, true, error))
            return false;
    }
    if (verdict.outcome == INVALID) {
        solution_set_scalar_bounds(solution, &taking.scalars);
        return stepper_refuse_invalid_cell(&stepper->findings, solution, STATUS_SOLUTION_FAILED,
                                           "the solution", error);
    }
    if (verdict.attempt.end == solution->now.time) {
        fail(error, STATUS_SOLUTION_FAILED, "the time step has collapsed in its retries");
        solution_append_place(solution, stepper->found.crossing_rate.cell, error);
        return false;
    }
    accept_step(&taking, &verdict.attempt);
    stepper->is_flooring = verdict.is_flooring;
    return true;
}
