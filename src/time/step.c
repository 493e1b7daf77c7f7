#include "src/time/step.h"

#include <string.h>

#include "src/capture/limit.h"
#include "src/sweep/open_sides.h"
#include "src/terms/forcing.h"
#include "src/terms/plugin_source.h"
#include "src/time/revisit.h"
#include "src/time/stage.h"
#include "src/time/step_size.h"

/* A step that spoils a cell mean is taken again, in each of these ways in turn. */
static const struct attempt {
    double share; /* of the allowed step */
    bool is_diffusive;
} ATTEMPTS[] = {{1.0, false}, {0.5, false}, {0.25, true}, {0.0625, true}};

/* A limiter acts on each stage, however short, so the state after a sliver of a step is not a
 * typical one. This many steps before a stop share what is left equally. */
enum { MOST_EVEN_STEPS = 16 };

/* What an attempt did to the cell means, from the best to the worst. */
enum outcome { CLEAN, PRESSURE_FLOORED, DENSITY_FLOORED, INVALID };

static void begin_findings(struct solver *solver)
{
    solver->step_survey = (struct survey){.requests = solver->requests};
    memset(solver->step_floors, 0, sizeof solver->step_floors);
    solver->step_stirring = solver->stirring;
    solver->step_debts.count = 0;
}

static enum outcome share_findings(struct solver *solver)
{
    const struct survey *found = &solver->step_survey;
    solver_enter(solver, PHASE_REDUCE);
    survey_reduce(&solver->step_survey);
    scalar_bounds_merge(solver->scheme.scalar_bounds, &found->scalars);
    if (found->invalid.value > 0.0)
        return INVALID;
    return found->thin_cells ? DENSITY_FLOORED : found->floored_cells ? PRESSURE_FLOORED : CLEAN;
}

static void accept_findings(struct solver *solver)
{
    const double limit = solver->config->scheme.speed_limit;
    solver->survey = solver->step_survey;
    solver->stirring = solver->step_stirring;
    solver->has_new_floors |= solver->survey.floored_cells > 0;
    solver->scheme.inverse_speed_limit =
        isnan(limit) ? 0.0 : 1.0 / (limit * solver->survey.signal_speed.value);
    for (int i = 0; i < FLOOR_TOTALS; i++)
        exact_sum_merge(&solver->floors[i], &solver->step_floors[i]);
}

static bool refuse_invalid_cell(const struct solver *solver, enum status status,
                                const char *subject, struct error *error)
{
    fail(error, status, "%s is not finite%s", subject,
         solver->scheme.positivity ? "" : ", or has no positive density and pressure,");
    solver_append_place(solver, solver->step_survey.invalid.cell, error);
    return false;
}

static bool accept_if_valid(struct solver *solver, enum status status, const char *subject,
                            struct error *error)
{
    if (share_findings(solver) == INVALID)
        return refuse_invalid_cell(solver, status, subject, error);
    accept_findings(solver);
    return true;
}

bool step_prepare_first(struct solver *solver, struct error *error)
{
    begin_findings(solver);
    revisit_inspect(solver);
    if (!accept_if_valid(solver, STATUS_BAD_INPUT, "the initial state", error) ||
        !step_size_set_cleaning_speed(solver, error))
        return false;

    /* The screens depend on c_h and the speed limit, which depend on the first inspection. */
    revisit_inspect(solver);
    begin_findings(solver);
    solver->step_survey.limited_cells = limit_state(solver, solver->registers[0], true);
    open_sides_start(&solver->domain, solver->registers[0]);
    stage_probe_divergence(solver);
    return accept_if_valid(solver, STATUS_BAD_INPUT, "the initial state", error);
}

bool step_prepare_adapted(struct solver *solver, struct error *error)
{
    begin_findings(solver);
    revisit_inspect(solver);
    limit_state(solver, solver->registers[0], false);
    open_sides_start(&solver->domain, solver->registers[0]);
    solver->step_survey.powell_rate = solver->survey.powell_rate;
    solver->step_survey.powell_rate.value *= 2.0; /* the same jump, in a cell that may have split */
    return accept_if_valid(solver, STATUS_SOLUTION_FAILED, "the adapted state", error);
}

void step_prepare_resumed(struct solver *solver)
{
    begin_findings(solver);
    open_sides_start(&solver->domain, solver->registers[0]);
    revisit_survey(solver);
    share_findings(solver);
    solver->step_survey.powell_rate = solver->survey.powell_rate;
    solver->step_survey.limited_cells = solver->survey.limited_cells;
    accept_findings(solver);
}

static struct span span_of(const struct solver *solver, double allowed, double until,
                           struct attempt attempt)
{
    const bool arrives = solver->time + allowed >= until;
    const double remaining = until - solver->time;
    const double steps = ceil(remaining / allowed);
    const bool is_evened = solver->config->time.even_steps && steps <= MOST_EVEN_STEPS;
    const double length = attempt.share * (arrives     ? remaining
                                           : is_evened ? remaining / steps
                                                       : allowed);
    return (struct span){length, arrives && attempt.share == 1.0 ? until : solver->time + length};
}

static enum outcome try_step(struct solver *solver, struct span step, struct attempt attempt)
{
    const int stages = solver->integrator->stages;
    if (attempt.is_diffusive)
        solver->scheme.riemann = RIEMANN_LLF;
    begin_findings(solver);
    double *state = NULL;
    for (int stage = 0; stage < stages; stage++)
        state = stage_run(solver, stage, step);
    stir_kick(solver, state, step);
    step_hooks_update(solver, state, step);
    solver->cell_stages += stages * solver->domain.mesh.total;
    solver->scheme.riemann = solver->config->scheme.riemann;
    enum outcome outcome = share_findings(solver);
    if (outcome != INVALID && solver->step_survey.debts + solver->step_survey.stray_cells > 0) {
        revisit_mend(solver, state);
        outcome = share_findings(solver);
    }
    solver->domain.time = solver->time;
    return outcome;
}

/* Leaves the result of the first of the best attempts, and gives its number. Once retries have
 * failed to spare the pressure floor, they are not tried for it again until a step is clean. The
 * same holds once the local cure has failed to, or every step would be taken twice. */
static int try_until_clean(struct solver *solver, double allowed, double until, enum outcome *best)
{
    const enum outcome good_enough = solver->is_flooring ? PRESSURE_FLOORED : CLEAN;
    int chosen = 0;
    int tried = 0;
    bool cure_has_failed = false;
    for (*best = INVALID; tried <= solver->config->scheme.retries && *best > good_enough; tried++) {
        const enum outcome outcome =
            try_step(solver, span_of(solver, allowed, until, ATTEMPTS[tried]), ATTEMPTS[tried]);
        cure_has_failed |= tried == 0 && outcome == PRESSURE_FLOORED && solver_mends(solver);
        chosen = outcome < *best ? tried : chosen;
        *best = outcome < *best ? outcome : *best;
    }
    solver->retries += tried - 1;
    solver->step_is_flooring = *best != CLEAN || cure_has_failed;
    if (*best != INVALID && chosen != tried - 1)
        try_step(solver, span_of(solver, allowed, until, ATTEMPTS[chosen]), ATTEMPTS[chosen]);
    return chosen;
}

bool step_take(struct solver *solver, double until, struct error *error)
{
    double allowed = 0.0;
    if (!step_size_choose(solver, &allowed, error))
        return false;
    enum outcome outcome = INVALID;
    const int chosen = try_until_clean(solver, allowed, until, &outcome);
    if (outcome == INVALID)
        return refuse_invalid_cell(solver, STATUS_SOLUTION_FAILED, "the solution", error);

    const struct integrator *integrator = solver->integrator;
    const struct span step = span_of(solver, allowed, until, ATTEMPTS[chosen]);
    if (step.end == solver->time) {
        fail(error, STATUS_SOLUTION_FAILED, "the time step has collapsed in its retries");
        solver_append_place(solver, solver->survey.crossing_rate.cell, error);
        return false;
    }
    accept_findings(solver);
    const int result = integrator->stage[integrator->stages - 1].output[0].target;
    solver_enter(solver, PHASE_HALO);
    open_sides_advance(&solver->domain, solver->registers[0], solver->registers[result],
                       step.length);
    solver_swap_state(solver, result);
    solver->time = solver->domain.time = step.end;
    solver->step++;
    solver->last_step = step.length;
    solver->longest_step = fmax(solver->longest_step, allowed);
    solver->mended_cells += solver->survey.debts;
    solver->is_flooring = solver->step_is_flooring;
    return true;
}
