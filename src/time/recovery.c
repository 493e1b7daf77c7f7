#include "src/time/recovery.h"

#include "src/limiters/dual_energy.h"
#include "src/params/sections/courant.h"
#include "src/time/revisit.h"
#include "src/time/step_size.h"
#include "src/time/super_step.h"

/* A step that spoils a cell mean is taken again, in each of these ways in turn. */
static const struct way {
    double share; /* of the allowed step */
    bool is_diffusive;
} WAYS[] = {{1.0, false}, {0.5, false}, {0.25, true}, {0.0625, true}};

/* The levels' own steps do not count if the signals outgrow them by more than this factor. */
#define MOST_LOCAL_COURANT 1.2

static bool linear_faces_pay(const struct taking *taking)
{
    const struct solution *solution = taking->solution;
    return solution->config->scheme.linear_faces && config_suits_linear_faces(solution->config) &&
           solution->scheme.basis.order > 1 && !scheme_has_two_sided_fluxes(&solution->scheme) &&
           !solution->scheme.has_dual_energy && !taking->stepper->is_troubled;
}

static struct slowing slowing_for(const struct taking *taking, double length)
{
    const struct config *config = taking->solution->config;
    const struct step_reduction *found = &taking->stepper->found;
    const double rate = courant_step(config, length);
    const bool is_needed = step_size_rate(taking->solution, found) < found->crossing_rate.value;
    return (struct slowing){is_needed ? rate : 0.0, courant_fraction_of_means(config)};
}

static struct attempt attempt_of(const struct taking *taking, double allowed, struct way way)
{
    const struct solution *solution = taking->solution;
    const double time = solution->now.time, remaining = taking->until - time;
    const bool arrives = time + allowed >= taking->until || allowed == remaining;
    const double length = way.share * (arrives ? remaining : allowed);
    struct attempt attempt = {integrator_named(solution->config->scheme.integrator),
                              taking->terms,
                              solution->now,
                              length,
                              arrives && way.share == 1.0 ? taking->until : time + length,
                              &taking->stepper->findings,
                              heat_of(taking->terms),
                              taking->allowed.together.is_split,
                              NULL,
                              slowing_for(taking, length),
                              NULL};
    attempt.start.has_linear_faces = way.share == 1.0 && linear_faces_pay(taking);
    if (way.is_diffusive)
        attempt.start.riemann = RIEMANN_LLF;
    return attempt;
}

static struct attempt attempt_together(const struct taking *taking, struct way way)
{
    const double time = taking->solution->now.time, allowed = taking->allowed.together.length;
    return attempt_of(
        taking,
        time + allowed >= taking->until ? allowed : step_size_evened(allowed, taking->until - time),
        way);
}

static void begin_attempt(const struct taking *taking, const struct attempt *attempt)
{
    solution_set_scalar_bounds(taking->solution, &taking->scalars);
    findings_clear(attempt->findings, taking->requests);
}

static enum outcome fix_means(struct solution *solution, const struct attempt *attempt,
                              enum outcome outcome)
{
    const struct step_reduction *found = &attempt->findings->reduction;
    if (found->cold_cells > 0 && dual_energy_may_start(solution))
        return TOO_COLD;
    if (outcome == INVALID || found->deficits + found->stray_cells == 0)
        return outcome;
    revisit_fix_positivity(solution, attempt,
                           solution->registers[integrator_result(attempt->integrator)]);
    return stepper_share_findings(attempt->findings, solution);
}

static struct verdict try_local_steps(const struct taking *taking)
{
    struct solution *solution = taking->solution;
    struct stepper *stepper = taking->stepper;
    const struct schedule *schedule = &taking->schedule;
    const struct terms others = terms_chosen(taking->terms, solution, false);
    struct attempt attempt = attempt_of(taking, schedule->length, WAYS[0]);
    attempt.is_split = false;
    attempt.start.cleaning_damping = step_size_cleaning_damping(solution, attempt.length);
    memcpy(attempt.start.scalar_bounds, taking->scalars.of, sizeof taking->scalars.of);
    struct attempt of_others = attempt;
    of_others.terms = &others;
    begin_attempt(taking, &attempt);
    terms_begin_step(&others, solution, attempt.length);
    local_steps_run(&stepper->local, solution, &attempt, schedule);
    revisit_change(solution, &of_others,
                   solution->registers[integrator_result(attempt.integrator)]);
    stepper->cell_stages +=
        attempt.integrator->stages * schedule_cell_steps(schedule, &stepper->found);
    const enum outcome outcome = stepper_share_findings(attempt.findings, solution);
    struct step_reduction *found = &attempt.findings->reduction;
    if (found->cold_cells == 0 || !dual_energy_may_start(solution)) {
        if (found->courant > MOST_LOCAL_COURANT * step_size_most_courant(solution, &stepper->found))
            return (struct verdict){.outcome = TOO_LONG};
        if (found->deficits > 0)
            local_steps_fetch_deficits(&stepper->local, &solution->domain.mesh,
                                       &attempt.findings->deficits);
    }
    const enum outcome fixed = fix_means(solution, &attempt, outcome);
    return (struct verdict){attempt, fixed, fixed != CLEAN, true};
}

static void run_on_leaves(const struct taking *taking, const struct attempt *attempt)
{
    struct solution *solution = taking->solution;
    struct part leaves = {solution, solution->registers[0], attempt->length};
    struct sync_point point = {taking->terms, solution, &leaves, 1, 0, attempt->start.time, 0};
    terms_begin_attempt(&point);
    terms_begin_step(attempt->terms, solution, attempt->length);
    if (attempt->is_split)
        super_step_take(solution, attempt, taking->stepper->found.finest_level);
    else
        stage_run_all(solution, attempt);
    leaves.state = solution->registers[integrator_result(attempt->integrator)];
    point.time = attempt->end;
    revisit_change(solution, attempt, leaves.state);
    revisit_synchronize(&point, attempt->findings);
}

static enum outcome try_step(struct taking *taking, struct way way)
{
    struct solution *solution = taking->solution;
    const struct attempt attempt = attempt_together(taking, way);
    const struct step_reduction *found = &attempt.findings->reduction;
    begin_attempt(taking, &attempt);
    run_on_leaves(taking, &attempt);
    taking->stepper->cell_stages += attempt.integrator->stages * solution->domain.mesh.total;
    const enum outcome outcome = stepper_share_findings(attempt.findings, solution);
    attempt.findings->reduction.has_shocks = taking->stepper->found.has_shocks;
    if (outcome <= PRESSURE_FLOORED) { /* else its speeds mean nothing */
        const struct step_limit bound = step_size_review(
            solution, taking->terms, &taking->stepper->found, found, attempt.length);
        if (bound.length < attempt.length) {
            taking->bound = bound;
            return TOO_LONG;
        }
    }
    return fix_means(solution, &attempt, outcome);
}

/* Leaves the result of the first of the best attempts. Once retries have failed to spare the
 * pressure floor, they are not tried for it again until a step is clean. The same holds once the
 * positivity fix has failed to, or every step would be taken twice. */
struct verdict recovery_try_step(struct taking *taking)
{
    const struct solution *solution = taking->solution;
    const enum outcome good_enough = taking->stepper->is_flooring ? PRESSURE_FLOORED : CLEAN;
    if (taking->schedule.length > 0.0) {
        const struct verdict verdict = try_local_steps(taking);
        if (verdict.outcome <= good_enough || verdict.outcome == TOO_COLD)
            return verdict;
        taking->stepper->retries++;
        taking->has_failed_locally = true;
    }
    enum outcome best = INVALID;
    int chosen = 0, tried = 0;
    bool fix_has_failed = false;
    for (; tried <= solution->config->scheme.retries && best > good_enough; tried++) {
        const enum outcome outcome = try_step(taking, WAYS[tried]);
        if (outcome > INVALID)
            return (struct verdict){.outcome = outcome};
        fix_has_failed |= tried == 0 && outcome == PRESSURE_FLOORED && stage_fixes_means(solution);
        chosen = outcome < best ? tried : chosen;
        best = outcome < best ? outcome : best;
    }
    taking->stepper->retries += tried - 1;
    if (best != INVALID && chosen != tried - 1)
        try_step(taking, WAYS[chosen]);
    return (struct verdict){attempt_together(taking, WAYS[chosen]), best,
                            best != CLEAN || fix_has_failed, false};
}
