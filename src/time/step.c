#include "src/time/step.h"

#include "src/dg/boundary/boundary.h"
#include "src/dg/levels/transfer.h"
#include "src/limiters/dual_energy.h"
#include "src/params/sections/courant.h"
#include "src/time/recovery.h"
#include "src/time/revisit.h"
#include "src/time/step_size.h"

/* A batch with one troubled face pays for both fluxes. With this fraction of the cells damped,
 * about half of the batches have one. */
#define MOST_DAMPED_FRACTION 0.25

/* Dual energy is dropped once so many steps in a row have not needed it. */
enum { MOST_WARM_STEPS = 16 };

/* The levels take so many steps together after their own have failed. */
enum { PAUSE_AFTER_FAILURE = 8 };

/* Over which stepping_fraction is averaged. */
#define RECENT_STEPS 8.0

/* The finest steps at most double, and only as far as the signals would gain SIGNAL_GAIN in them.
 * `courant` is as in struct step_reduction. */
static void plan_next_step(const struct taking *taking, double courant)
{
    struct stepper *stepper = taking->stepper;
    stepper->pause =
        taking->has_failed_locally ? PAUSE_AFTER_FAILURE : stepper->pause - (stepper->pause > 0);
    const int64_t good =
        schedule_good_steps(taking->solution, taking->terms, &stepper->found, taking->allowed);
    const double gain = (courant - 1.0) / (double)stepper->last_finest_steps;
    int64_t steps = 1;
    while (stepper->pause == 0 && steps < good && steps <= stepper->next_finest_steps &&
           2.0 * (double)steps * gain <= SIGNAL_GAIN)
        steps *= 2;
    stepper->next_finest_steps = steps;
}

static double courant_of_step(const struct taking *taking, const struct verdict *verdict)
{
    const struct step_reduction *found = &taking->stepper->found;
    return verdict->is_local ? found->courant
                             : found->crossing_rate.value * verdict->attempt.length /
                                   courant_step(taking->solution->config, 1.0);
}

static void count_steps(const struct taking *taking, const struct verdict *verdict)
{
    struct stepper *stepper = taking->stepper;
    const int64_t steps = verdict->is_local ? schedule_finest_steps(&taking->schedule) : 1;
    const double fraction = verdict->is_local
                                ? (double)schedule_cell_steps(&taking->schedule, &stepper->found) /
                                      (double)(steps * taking->solution->domain.mesh.total)
                                : 1.0;
    stepper->stepping_fraction += (fraction - stepper->stepping_fraction) /
                                  (stepper->stepping_fraction > 0.0 ? RECENT_STEPS : 1.0);
    stepper->last_finest_steps = steps;
    stepper->finest_steps += steps;
}

static void finish_step(struct stepper *stepper, struct solution *solution,
                        const struct verdict *verdict)
{
    const struct attempt *attempt = &verdict->attempt;
    if (!verdict->is_local) {
        stage_finish_step(solution, attempt);
        return;
    }
    transfer_exteriors_to_leaves(&stepper->local.hierarchy, &solution->domain);
    solution_swap_state(solution, integrator_result(attempt->integrator));
    solution_set_clock(solution, attempt->end, solution->step + 1);
}

static void accept_step(const struct taking *taking, const struct verdict *verdict)
{
    struct stepper *stepper = taking->stepper;
    struct solution *solution = taking->solution;
    const struct attempt *attempt = &verdict->attempt;
    const double most_courant = step_size_most_courant(solution, &stepper->found);
    stepper_accept_findings(stepper, solution);
    side_flows_merge(&stepper->side_flows, &stepper->findings.side_flows);
    stepper->split_steps += attempt->is_split;
    finish_step(stepper, solution, verdict);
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
    stepper->longest_step = fmax(stepper->longest_step, taking->allowed.together.length);
    stepper->mended_cells += stepper->found.deficits;
    stepper->is_flooring = verdict->is_flooring;
    count_steps(taking, verdict);
    plan_next_step(taking, courant_of_step(taking, verdict) / most_courant);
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
    struct taking taking = {stepper,
                            solution,
                            terms,
                            .until = until,
                            .requests = requests,
                            .bound = {.length = INFINITY}};
    memcpy(taking.scalars.of, solution->now.scalar_bounds, sizeof taking.scalars.of);
    if (stepper->warm_steps >= MOST_WARM_STEPS &&
        !switch_dual_energy(stepper, solution, false, error))
        return false;
    struct verdict verdict = {.outcome = TOO_COLD};
    while (verdict.outcome > INVALID) {
        if (!step_size_choose(solution, terms, &stepper->found, taking.bound, stepper->longest_step,
                              &taking.allowed, error))
            return false;
        taking.schedule = schedule_choose(
            solution, terms, &stepper->found, taking.allowed, until - solution->now.time,
            taking.has_failed_locally ? 1 : stepper->next_finest_steps);
        if (taking.schedule.length > 0.0 &&
            !local_steps_prepare(&stepper->local, solution, &taking.schedule, error))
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
    accept_step(&taking, &verdict);
    return true;
}
