#include "src/time/step.h"

#include "src/base/comm.h"
#include "src/capture/dual_energy.h"
#include "src/capture/limit.h"
#include "src/machine/phases.h"
#include "src/settings/courant.h"
#include "src/sweep/boundary.h"
#include "src/sweep/open_sides.h"
#include "src/time/revisit.h"
#include "src/time/step_size.h"
#include "src/time/super_step.h"

/* A step that spoils a cell mean is taken again, in each of these ways in turn. */
static const struct way {
    double share; /* of the allowed step */
    bool is_diffusive;
} WAYS[] = {{1.0, false}, {0.5, false}, {0.25, true}, {0.0625, true}};

/* A limiter acts on each stage, however short, so the state after a sliver of a step is not a
 * typical one. This many steps before a stop share what is left equally. */
enum { MOST_EVEN_STEPS = 16 };

/* A batch with one rough face pays for both fluxes. With this share of the cells damped, about
 * half of the batches have one. */
#define MOST_DAMPED_SHARE 0.25

/* Dual energy is dropped once so many steps in a row have not needed it. */
enum { MOST_WARM_STEPS = 16 };

/* What an attempt did to the cell means, from the best to the worst; or why it does not count. */
enum outcome { CLEAN, PRESSURE_FLOORED, DENSITY_FLOORED, INVALID, TOO_COLD, TOO_LONG };

void stepper_free(struct stepper *stepper)
{
    findings_free(&stepper->findings);
    heat_free(&stepper->heat);
    *stepper = (struct stepper){0};
}

void stepper_sum_floors(const struct stepper *stepper, double totals[FLOOR_TOTALS])
{
    exact_sum_totals(stepper->floors, FLOOR_TOTALS, totals);
}

/* The cell is only named in messages, and a resume may have changed the grid under it. */
static void archive_powell_rate(struct extreme *rate, const struct grid *grid,
                                struct archive *archive)
{
    int64_t cell[1 + MAX_DIMENSIONS] = {rate->cell.level};
    leaf_index(grid, rate->cell, &cell[1]);
    archive_reals(archive, "powell_rate", &rate->value, 1);
    archive_integers(archive, "powell_cell", cell, COUNT_OF(cell));
    archive_expect(archive,
                   is_possible_amount(rate->value) && cell[0] >= 0 && cell[0] <= MAX_LEVELS);
    if (grid_has_cell(grid, cell[0], &cell[1]))
        rate->cell = leaf_at(grid, (int)cell[0], &cell[1]);
}

void stepper_archive(struct stepper *stepper, const struct config *config, struct archive *archive)
{
    archive_reals(archive, "last_step", &stepper->last_step, 1);
    archive_reals(archive, "longest_step", &stepper->longest_step, 1);
    archive_integers(archive, "limited_cells", &stepper->found.limited_cells, 1);
    archive_integers(archive, "retries", &stepper->retries, 1);
    archive_integers(archive, "is_flooring", &stepper->is_flooring, 1);
    if (archive_has(archive, "is_rough"))
        archive_integers(archive, "is_rough", &stepper->is_rough, 1);
    if (archive_has(archive, "has_shocks")) {
        archive_integers(archive, "slowed_cells", &stepper->found.slowed_cells, 1);
        archive_integers(archive, "has_shocks", &stepper->found.has_shocks, 1);
    }
    if (archive_has(archive, "mended_cells"))
        archive_integers(archive, "mended_cells", &stepper->mended_cells, 1);
    if (archive_has(archive, "warm_steps"))
        archive_integers(archive, "warm_steps", &stepper->warm_steps, 1);
    archive_expect(archive, is_possible_count(stepper->warm_steps) &&
                                is_possible_amount(stepper->last_step) &&
                                is_possible_amount(stepper->longest_step) &&
                                is_possible_count(stepper->found.limited_cells) &&
                                is_possible_count(stepper->retries) &&
                                is_possible_count(stepper->mended_cells));
    if (config_dissipates(config))
        heat_archive(&stepper->heat, archive);
    archive_powell_rate(&stepper->found.powell_rate, &config->grid, archive);
    archive_exact_sums(archive, "floor_digits", stepper->floors, FLOOR_TOTALS);
}

static enum outcome share_findings(struct findings *findings, struct solution *solution)
{
    const struct step_reduction *found = &findings->reduction;
    phase_enter(PHASE_REDUCE);
    reduction_share(&findings->reduction);
    solution_cover_scalars(solution, &found->scalars);
    if (found->invalid.value > 0.0)
        return INVALID;
    return found->thin_cells ? DENSITY_FLOORED : found->floored_cells ? PRESSURE_FLOORED : CLEAN;
}

static void accept_findings(struct stepper *stepper, struct solution *solution)
{
    stepper->findings.reduction.has_shocks = stepper->found.has_shocks;
    stepper->found = stepper->findings.reduction;
    stepper->floorings += stepper->found.floored_cells > 0;
    solution_set_speed_limit(solution, solution->config->scheme.speed_limit *
                                           stepper->found.signal_speed.value);
    for (int i = 0; i < FLOOR_TOTALS; i++)
        exact_sum_merge(&stepper->floors[i], &stepper->findings.floors[i]);
}

static bool refuse_invalid_cell(const struct findings *findings, const struct solution *solution,
                                enum status status, const char *subject, struct error *error)
{
    fail(error, status, "%s is not finite%s", subject,
         solution->scheme.positivity ? "" : ", or has no positive density and pressure,");
    solution_append_place(solution, findings->reduction.invalid.cell, error);
    return false;
}

static bool accept_if_valid(struct stepper *stepper, struct solution *solution, enum status status,
                            const char *subject, struct error *error)
{
    if (share_findings(&stepper->findings, solution) == INVALID)
        return refuse_invalid_cell(&stepper->findings, solution, status, subject, error);
    accept_findings(stepper, solution);
    return true;
}

/* Single precision has floors of its own, which must not change what the user has asked for. */
static bool fits_precision(const struct stepper *stepper, const struct solution *solution,
                           struct error *error)
{
    if (stepper->found.floored_cells == 0 || !solution_has_floors_of_precision(solution))
        return true;
    fail(error, STATUS_BAD_INPUT, "the initial %s is below the range of single precision",
         stepper->found.thin_cells > 0 ? "density" : "pressure");
    solution_append_place(solution, stepper->found.floored.cell, error);
    error_append(error, "; set machine.precision = double");
    return false;
}

bool step_prepare_first(struct stepper *stepper, struct solution *solution,
                        const struct terms *terms, struct error *error)
{
    struct findings *findings = &stepper->findings;
    stepper->longest_step = 0.0;
    solution_set_cleaning(solution, 0.0, 0.0);
    findings_clear(findings, 0);
    revisit_inspect(solution, findings, false);
    if (!accept_if_valid(stepper, solution, STATUS_BAD_INPUT, "the initial state", error) ||
        !step_size_set_cleaning_speed(solution, &stepper->found, error))
        return false;

    if (!fits_precision(stepper, solution, error))
        return false;

    /* The screens depend on c_h and the speed limit, which depend on the first inspection. */
    revisit_inspect(solution, findings, false);
    findings_clear(findings, 0);
    findings->reduction.limited_cells =
        limit_state(&solution->domain, &solution->now, solution->registers[0], true);
    open_sides_start(&solution->domain, &solution->now, solution->registers[0]);
    stage_probe(solution, terms, findings);
    return accept_if_valid(stepper, solution, STATUS_BAD_INPUT, "the initial state", error);
}

bool step_prepare_adapted(struct stepper *stepper, struct solution *solution, struct error *error)
{
    struct findings *findings = &stepper->findings;
    findings_clear(findings, 0);
    revisit_inspect(solution, findings, false);
    limit_state(&solution->domain, &solution->now, solution->registers[0], false);
    open_sides_start(&solution->domain, &solution->now, solution->registers[0]);
    findings->reduction.powell_rate = stepper->found.powell_rate;
    findings->reduction.powell_rate.value *= 2.0; /* the same jump, in a cell that may have split */
    return accept_if_valid(stepper, solution, STATUS_SOLUTION_FAILED, "the adapted state", error);
}

void step_prepare_resumed(struct stepper *stepper, struct solution *solution)
{
    struct findings *findings = &stepper->findings;
    findings_clear(findings, 0);
    open_sides_start(&solution->domain, &solution->now, solution->registers[0]);
    revisit_speeds(solution, &findings->reduction);
    share_findings(findings, solution);
    findings->reduction.powell_rate = stepper->found.powell_rate;
    findings->reduction.limited_cells = stepper->found.limited_cells;
    findings->reduction.slowed_cells = stepper->found.slowed_cells;
    accept_findings(stepper, solution);
}

/* A step that is being taken. */
struct taking {
    struct stepper *stepper;
    struct solution *solution;
    const struct terms *terms;
    struct diffusive_step allowed;
    double until;
    unsigned requests;
    struct step_limit bound;      /* from an attempt that was too long */
    struct scalar_bounds scalars; /* before any attempt */
};

static bool linear_faces_pay(const struct taking *taking)
{
    const struct solution *solution = taking->solution;
    return solution->config->scheme.linear_faces && config_suits_linear_faces(solution->config) &&
           solution->scheme.basis.order > 1 && !scheme_has_two_sided_fluxes(&solution->scheme) &&
           !solution->scheme.has_dual_energy && !taking->stepper->is_rough;
}

static struct slowing slowing_for(const struct taking *taking, double length)
{
    const struct config *config = taking->solution->config;
    const struct step_reduction *found = &taking->stepper->found;
    const double rate = courant_step(config, length);
    const bool is_needed = step_size_rate(taking->solution, found) < found->crossing_rate.value;
    return (struct slowing){is_needed ? rate : 0.0, courant_share_of_means(config)};
}

static struct attempt attempt_of(const struct taking *taking, struct way way)
{
    const struct solution *solution = taking->solution;
    const double time = solution->now.time, remaining = taking->until - time;
    const bool arrives = time + taking->allowed.length >= taking->until;
    const double steps = ceil(remaining / taking->allowed.length);
    const bool is_evened = steps <= MOST_EVEN_STEPS;
    const double length = way.share * (arrives     ? remaining
                                       : is_evened ? remaining / steps
                                                   : taking->allowed.length);
    struct attempt attempt = {integrator_named(solution->config->scheme.integrator),
                              taking->terms,
                              solution->now,
                              length,
                              arrives && way.share == 1.0 ? taking->until : time + length,
                              &taking->stepper->findings,
                              &taking->stepper->heat,
                              taking->allowed.is_split,
                              NULL,
                              slowing_for(taking, length)};
    attempt.start.has_linear_faces = way.share == 1.0 && linear_faces_pay(taking);
    if (way.is_diffusive)
        attempt.start.riemann = RIEMANN_LLF;
    return attempt;
}

static struct stored *run_stages(const struct taking *taking, const struct attempt *attempt)
{
    struct solution *solution = taking->solution;
    if (attempt->is_split)
        super_step_take(solution, attempt, taking->stepper->found.finest_level);
    else
        stage_run_all(solution, attempt);
    return solution->registers[integrator_result(attempt->integrator)];
}

static enum outcome try_step(struct taking *taking, struct way way)
{
    struct solution *solution = taking->solution;
    solution_set_scalar_bounds(solution, &taking->scalars);
    const struct attempt attempt = attempt_of(taking, way);
    const struct step_reduction *found = &attempt.findings->reduction;
    findings_clear(attempt.findings, taking->requests);
    terms_begin_step(taking->terms, solution, attempt.length);
    heat_clear(attempt.heat, solution);
    struct stored *result = run_stages(taking, &attempt);
    revisit_change(solution, &attempt, result);
    taking->stepper->cell_stages += attempt.integrator->stages * solution->domain.mesh.total;
    const enum outcome outcome = share_findings(attempt.findings, solution);
    attempt.findings->reduction.has_shocks = taking->stepper->found.has_shocks;
    if (outcome <= PRESSURE_FLOORED) { /* else its speeds mean nothing */
        const struct step_limit bound = step_size_review(
            solution, taking->terms, &taking->stepper->found, found, attempt.length);
        if (bound.length < attempt.length) {
            taking->bound = bound;
            return TOO_LONG;
        }
    }
    if (found->cold_cells > 0 && dual_energy_may_start(solution))
        return TOO_COLD;
    if (outcome == INVALID || found->debts + found->stray_cells == 0)
        return outcome;
    revisit_mend(solution, &attempt, result);
    return share_findings(attempt.findings, solution);
}

struct verdict {
    struct way way;
    enum outcome outcome;
    bool is_flooring;
};

/* Leaves the result of the first of the best attempts. Once retries have failed to spare the
 * pressure floor, they are not tried for it again until a step is clean. The same holds once the
 * local cure has failed to, or every step would be taken twice. */
static struct verdict try_until_clean(struct taking *taking)
{
    const struct solution *solution = taking->solution;
    const enum outcome good_enough = taking->stepper->is_flooring ? PRESSURE_FLOORED : CLEAN;
    enum outcome best = INVALID;
    int chosen = 0, tried = 0;
    bool cure_has_failed = false;
    for (; tried <= solution->config->scheme.retries && best > good_enough; tried++) {
        const enum outcome outcome = try_step(taking, WAYS[tried]);
        if (outcome > INVALID)
            return (struct verdict){.outcome = outcome};
        cure_has_failed |= tried == 0 && outcome == PRESSURE_FLOORED && stage_mends(solution);
        chosen = outcome < best ? tried : chosen;
        best = outcome < best ? outcome : best;
    }
    taking->stepper->retries += tried - 1;
    if (best != INVALID && chosen != tried - 1)
        try_step(taking, WAYS[chosen]);
    return (struct verdict){WAYS[chosen], best, best != CLEAN || cure_has_failed};
}

static bool find_heating(const void *context, const struct side_batch *batch,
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
    accept_findings(stepper, solution);
    heat_accept(&stepper->heat, solution);
    stepper->split_steps += attempt->is_split;
    phase_enter(PHASE_HALO);
    open_sides_advance(&solution->domain, &solution->now, solution->registers[0],
                       solution->registers[result], attempt->length, find_heating, taking);
    solution_swap_state(solution, result);
    solution_set_clock(solution, attempt->end, solution->step + 1);
    terms_accept(taking->terms, solution, &stepper->found);
    stepper->is_rough = (double)stepper->found.damped_cells >
                        MOST_DAMPED_SHARE * (double)solution->domain.mesh.total;
    stepper->found.has_shocks = /* as many as one across the box would damp */
        (double)stepper->found.damped_cells > pow((double)solution->domain.mesh.total, 2.0 / 3.0);
    stepper->dual_energy_steps += solution->scheme.has_dual_energy;
    stepper->warm_steps = solution->scheme.has_dual_energy && stepper->found.cold_cells == 0
                              ? stepper->warm_steps + 1
                              : 0;
    stepper->last_step = attempt->length;
    stepper->longest_step = fmax(stepper->longest_step, taking->allowed.length);
    stepper->mended_cells += stepper->found.debts;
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
        verdict = try_until_clean(&taking);
        if (verdict.outcome == TOO_COLD && !switch_dual_energy(stepper, solution, true, error))
            return false;
    }
    if (verdict.outcome == INVALID) {
        solution_set_scalar_bounds(solution, &taking.scalars);
        return refuse_invalid_cell(&stepper->findings, solution, STATUS_SOLUTION_FAILED,
                                   "the solution", error);
    }
    const struct attempt attempt = attempt_of(&taking, verdict.way);
    if (attempt.end == solution->now.time) {
        fail(error, STATUS_SOLUTION_FAILED, "the time step has collapsed in its retries");
        solution_append_place(solution, stepper->found.crossing_rate.cell, error);
        return false;
    }
    accept_step(&taking, &attempt);
    stepper->is_flooring = verdict.is_flooring;
    return true;
}
