#include "src/time/stage.h"

#include "src/dg/boundary/boundary.h"
#include "src/dg/boundary/open_boundaries.h"
#include "src/dg/storage.h"
#include "src/dg/sweep/sweep.h"
#include "src/limiters/dual_energy.h"
#include "src/limiters/limit.h"
#include "src/limiters/mixing.h"
#include "src/util/machine/phases.h"

struct staging {
    const struct solution *solution;
    const struct terms *terms;
    const struct stage *stage;
    double length; /* of the step */
    struct pass pass;
    struct heat *heat; /* NULL if the stage has no diffusion */
    double rate_weight;
    const struct stored *next_state; /* as in struct sweep */
    bool looks_for_cold, has_exact_terms;
    const struct stored *source;
    double base_lag[2]; /* of each output, in time */
    struct slowing slowing;
    const struct tallying *tallying;
};

/* The exact terms take each base to the time of the input, and each result on to its own. */
static void advance_with_exact_terms(const struct staging *staging, const struct walk *walk,
                                     const struct stored *rates, const struct stage_output *outputs,
                                     double *mean_divergence)
{
    const struct domain *domain = walk->domain;
    const int count = staging->stage->outputs;
    const double time = walk->now->time;
    const struct term_batch batch = {staging->solution, walk->now, walk->batch,
                                     .cells = &walk->cells};
    struct spare_batch bases[2];
    struct stage_output rebased[2] = {0};
    for (int i = 0; i < count; i++) {
        memcpy(&bases[i], outputs[i].base, storage_batch_bytes(domain));
        terms_evolve_batch(staging->terms, &batch, time - staging->base_lag[i],
                           staging->base_lag[i], stored_in(&bases[i]));
        rebased[i] = outputs[i];
        rebased[i].base = &bases[i];
    }
    domain->kernels->advance(domain->scheme, &walk->cells, rates, rebased, count, mean_divergence);
    for (int i = 0; i < count; i++)
        terms_evolve_batch(staging->terms, &batch, time,
                           outputs[i].time_step - outputs[i].base_weight * staging->base_lag[i],
                           outputs[i].target);
}

/* Leaves the batch's `outputs` in their registers. */
static void advance_batch(const struct staging *staging, const struct walk *walk,
                          struct stage_output outputs[2], double *mean_divergence,
                          struct step_reduction *found)
{
    const struct domain *domain = walk->domain;
    const struct stage *stage = staging->stage;
    struct stored *const *registers = staging->solution->registers;
    for (int i = 0; i < stage->outputs; i++) {
        const struct combination *c = &stage->output[i];
        outputs[i] = (struct stage_output){storage_batch(domain, registers[c->target], walk->batch),
                                           storage_batch(domain, registers[c->base], walk->batch),
                                           c->base_weight, c->step_weight * staging->length};
        if (c->base_weight != 0.0)
            storage_prefetch_batch(domain, outputs[i].base);
    }
    struct spare_batch room;
    struct stored *rates = stored_in(&room);
    domain->kernels->find_rate(domain->scheme, walk->now, &walk->cells, outputs[0].target, rates);
    if (staging->slowing.rate > 0.0) {
        const unsigned slowed = domain->kernels->slow_modes(domain->scheme, walk->now, &walk->cells,
                                                            staging->slowing, rates);
        if (staging->pass.notes_speeds)
            found->slowed_cells += domain_count_cells(domain, walk->batch, slowed);
    }
    if (staging->heat)
        heat_diffuse(staging->heat, walk, staging->rate_weight * staging->length, rates);
    if (staging->source)
        storage_add(domain, rates, storage_batch(domain, staging->source, walk->batch));
    if (staging->terms->count > 0)
        terms_add_rates(staging->terms,
                        &(struct term_batch){staging->solution, walk->now, walk->batch,
                                             &walk->cells, outputs[0].time_step,
                                             staging->rate_weight * staging->length, rates, found});
    if (staging->has_exact_terms)
        advance_with_exact_terms(staging, walk, rates, outputs, mean_divergence);
    else
        domain->kernels->advance(domain->scheme, &walk->cells, rates, outputs, stage->outputs,
                                 mean_divergence);
}

int stage_count_strays(const struct solution *solution, const struct stage_parameters *now,
                       int64_t batch, const struct stored *coefficients)
{
    const struct domain *domain = &solution->domain;
    int count = 0;
    if (solution->scheme.scalars == 0 || !stage_fixes_means(solution))
        return 0;
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        double means[MAX_ROWS];
        storage_get_means(domain, coefficients, lane, means);
        count += mixing_faults(domain->scheme, now, FAULT_SCALAR, means) != 0;
    }
    return count;
}

/* Only the slope limiter has to wait for the neighbours, and the positivity limiter with it. */
static void capture_batch(const struct staging *staging, const struct walk *walk,
                          const struct stage_output *output, const double *mean_divergence,
                          struct step_reduction *found)
{
    const struct pass *pass = &staging->pass;
    const struct domain *domain = walk->domain;
    const struct scheme *scheme = domain->scheme;
    if (pass->notes_deficits)
        found->deficits +=
            deficits_refill_batch(&pass->findings->deficits, domain, walk->now, walk->batch,
                                  walk->cells.coefficients, output->target, pass->carry_over);
    if (staging->looks_for_cold)
        found->cold_cells +=
            dual_energy_count_cold(domain, walk->now, walk->batch, &walk->cells, output->target);
    unsigned changed = 0;
    if (scheme_damps_modes(scheme))
        changed = domain->kernels->damp_modes(scheme, walk->now, &walk->cells, output->time_step,
                                              output->target);
    const unsigned damped = changed;
    changed |= pass_inspect_batch(pass, walk->batch, &walk->cells,
                                  staging->solution->registers[staging->stage->output[0].target],
                                  mean_divergence, found);
    if (!scheme_limits_slopes(scheme))
        changed |= limit_points(domain, walk->now, walk->batch, &walk->cells, output->target);
    if (!pass->notes_speeds)
        return;
    found->damped_cells += domain_count_cells(domain, walk->batch, damped);
    found->limited_cells += domain_count_cells(domain, walk->batch, changed);
    found->stray_cells +=
        stage_count_strays(staging->solution, walk->now, walk->batch, output->target);
}

/* A batch is finished while it is in cache. A stage with no output only probes. */
static void advance_block(struct walk *walk, void *context)
{
    const struct staging *staging = context;
    const struct domain *domain = staging->pass.domain;
    const bool counts_sides =
        staging->stage->outputs > 0 && config_counts_sides(staging->solution->config);
    struct step_reduction found = {0};
    struct side_flows flows;
    flows.has_any = false;
    while (walk_next(walk)) {
        struct stage_output outputs[2] = {0};
        double mean_divergence[MAX_LANES];
        if (staging->tallying)
            coupling_prefetch(staging->tallying, walk);
        advance_batch(staging, walk, outputs, mean_divergence, &found);
        if (staging->stage->outputs > 0)
            capture_batch(staging, walk, &outputs[0], mean_divergence, &found);
        else
            reduction_batch(&found, domain, walk->now, walk->batch, walk->cells.coefficients,
                            mean_divergence);
        if (staging->tallying)
            coupling_tally(staging->tallying, walk);
        if (counts_sides)
            side_flows_add(&flows, walk, staging->rate_weight * staging->length, DUAL_RESIDUAL);
    }
    side_flows_merge(&staging->pass.findings->side_flows, &flows);
    pass_merge(&staging->pass, &found);
}

static void sweep_stage(struct solution *solution, struct staging *staging)
{
    const struct kernels *kernels = solution->domain.kernels;
    const struct scalar_bounds inflow = sweep_run(
        &solution->domain,
        &(struct sweep){staging->pass.now, solution->registers[staging->stage->input],
                        staging->heat ? kernels->faces_with_diffusion : kernels->face_fluxes,
                        advance_block, staging, staging->next_state, false});
    scalar_bounds_merge(staging->pass.findings->reduction.scalars.of, &inflow);
}

static struct stage_parameters before_stage(const struct attempt *attempt, int stage)
{
    struct stage_parameters now = attempt->start;
    now.time = stage == attempt->integrator->stages
                   ? attempt->end
                   : now.time + attempt->length * integrator_abscissa(attempt->integrator, stage);
    return now;
}

struct stored *stage_run(struct solution *solution, const struct attempt *attempt, int stage)
{
    const struct integrator *integrator = attempt->integrator;
    const struct stage_parameters before = before_stage(attempt, stage);
    const struct stage_parameters after = before_stage(attempt, stage + 1);
    const bool is_last = stage == integrator->stages - 1;
    struct domain *domain = &solution->domain;
    terms_before_stage(attempt->terms, solution,
                       solution->registers[integrator->stage[stage].input], before.time);
    struct staging staging = {solution,
                              attempt->terms,
                              &integrator->stage[stage],
                              attempt->length,
                              {.domain = domain,
                               .now = &before,
                               .findings = attempt->findings,
                               .invalid_rank = integrator->stages - stage,
                               .carry_over = integrator_carry_over(integrator, stage),
                               .notes_deficits = stage_fixes_gas(solution),
                               .notes_speeds = is_last},
                              solution->scheme.diffuses && !attempt->is_split ? attempt->heat
                                                                              : NULL,
                              integrator_rate_weight(integrator, stage),
                              is_last || scheme_limits_slopes(&solution->scheme)
                                  ? NULL
                                  : solution->registers[integrator->stage[stage + 1].input],
                              stage == 0 && dual_energy_may_start(solution),
                              terms_any_exact(attempt->terms, solution),
                              attempt->source,
                              {0},
                              attempt->slowing,
                              attempt->tallying};
    for (int i = 0; i < staging.stage->outputs; i++)
        staging.base_lag[i] = attempt->length * integrator_base_lag(integrator, stage, i);
    sweep_stage(solution, &staging);

    struct stored *state = solution->registers[staging.stage->output[0].target];
    struct step_reduction *found = &attempt->findings->reduction;
    if (is_last)
        boundary_note_speeds(domain, &after, state, found);
    if (scheme_limits_slopes(&solution->scheme))
        found->limited_cells = limit_state(domain, &after, state, true);
    return state;
}

void stage_run_all(struct solution *solution, const struct attempt *attempt)
{
    for (int stage = 0; stage < attempt->integrator->stages; stage++)
        stage_run(solution, attempt, stage);
}

struct heating_source {
    const struct terms *terms;
    const struct solution *solution;
};

static bool find_heating(const void *context, const struct boundary_batch *batch,
                         const struct open_step *step, struct stored *heating)
{
    const struct heating_source *source = context;
    return terms_find_heating(source->terms, source->solution, batch, step, heating);
}

void stage_finish_step(struct solution *solution, const struct attempt *attempt)
{
    const int result = integrator_result(attempt->integrator);
    phase_enter(PHASE_HALO);
    open_boundaries_advance(&solution->domain, &solution->now, solution->registers[0],
                            solution->registers[result], attempt->length, find_heating,
                            &(struct heating_source){attempt->terms, solution});
    solution_swap_state(solution, result);
    solution_set_clock(solution, attempt->end, solution->step + 1);
}

void stage_probe(struct solution *solution, const struct terms *terms, struct findings *findings)
{
    struct staging staging = {
        .solution = solution,
        .terms = terms,
        .stage = &(struct stage){.input = 0},
        .pass = {.domain = &solution->domain, .now = &solution->now, .findings = findings}};
    sweep_stage(solution, &staging);
    boundary_note_speeds(&solution->domain, &solution->now, solution->registers[0],
                         &findings->reduction);
}
