#include "src/time/stage.h"

#include <stdalign.h>

#include "src/capture/findings.h"
#include "src/capture/limit.h"
#include "src/capture/mixing.h"
#include "src/sweep/boundary.h"
#include "src/sweep/boundary_hook.h"
#include "src/sweep/traces.h"

static void count_strays(struct pass *pass, int64_t batch, const double *weights)
{
    const struct domain *domain = &pass->sweep->solver->domain;
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        double means[MAX_ROWS];
        domain_get_means(domain, weights, lane, means);
        pass->survey.stray_cells += mixing_faults(domain->scheme, FAULT_SCALAR, means) != 0;
    }
}

/* All that follows the update of a batch, while it is in cache. Only the slope limiter has to wait
 * for the neighbours, and the positivity limiter with it. */
static void finish_batch(struct pass *pass, int64_t batch, const struct cell_batch *cells,
                         const struct stage_output *output, const double *mean_divergence)
{
    const struct sweep *sweep = pass->sweep;
    struct solver *solver = sweep->solver;
    const struct domain *domain = &solver->domain;
    const struct scheme *scheme = domain->scheme;
    if (sweep->lends)
        pass->survey.debts += debts_refill_batch(&solver->step_debts, domain, batch, cells->weights,
                                                 output->target, sweep->carry_over);
    unsigned changed = 0;
    if (scheme_damps_modes(scheme))
        changed = domain->kernels->damp_modes(scheme, cells, output->time_step, output->target);
    pass_inspect_batch(pass, batch, solver->registers[sweep->stage->output[0].target],
                       mean_divergence);
    if (!scheme_limits_slopes(scheme))
        changed |= limit_points(solver, batch, cells, output->target);
    if (!sweep->surveys)
        return;
    pass->survey.limited_cells += domain_count_cells(domain, batch, changed);
    if (scheme->scalars > 0 && solver_mends(solver))
        count_strays(pass, batch, output->target);
}

static void advance_batch(int64_t batch, const struct cell_batch *cells, void *context)
{
    struct pass *pass = context;
    const struct sweep *sweep = pass->sweep;
    const struct domain *domain = &sweep->solver->domain;
    double *const *registers = sweep->solver->registers;
    const int64_t offset = layout_batch_offset(domain->layout, batch);
    struct stage_output outputs[2] = {0};
    for (int i = 0; i < sweep->stage->outputs; i++) {
        const struct combination *c = &sweep->stage->output[i];
        outputs[i] =
            (struct stage_output){registers[c->target] + offset, registers[c->base] + offset,
                                  c->base_weight, c->step_weight * sweep->time_step};
        if (c->base_weight != 0.0)
            domain_prefetch_batch(domain, outputs[i].base);
    }
    double mean_divergence[MAX_LANES];
    domain->kernels->advance(domain->scheme, cells, outputs, sweep->stage->outputs,
                             mean_divergence);
    finish_batch(pass, batch, cells, &outputs[0], mean_divergence);
}

static void advance_with_source(int64_t batch, const struct cell_batch *cells, void *context)
{
    struct pass *pass = context;
    const struct domain *domain = &pass->sweep->solver->domain;
    alignas(64) double source[MAX_ROWS * MAX_MODES * MAX_LANES];
    hooks_source(domain, batch, cells->weights, source, &pass->survey.scalars);
    const double length = pass->sweep->stage->output[0].step_weight * pass->sweep->time_step;
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++)
        survey_note(&pass->survey.source_share,
                    length * hooks_source_rate(domain, cells->weights, source, lane),
                    domain->mesh.leaves[batch * domain->layout.lanes + lane]);
    struct cell_batch with_source = *cells;
    with_source.sources = source;
    advance_batch(batch, &with_source, context);
}

static void probe_batch(int64_t batch, const struct cell_batch *cells, void *context)
{
    struct pass *pass = context;
    const struct domain *domain = &pass->sweep->solver->domain;
    double mean_divergence[MAX_LANES];
    domain->kernels->advance(domain->scheme, cells, NULL, 0, mean_divergence);
    survey_batch(&pass->survey, domain, batch, cells->weights, mean_divergence);
    if (domain->scheme->scalars > 0 && domain->setup->hooks.source) {
        alignas(64) double source[MAX_ROWS * MAX_MODES * MAX_LANES];
        hooks_source(domain, batch, cells->weights, source, &pass->survey.scalars);
    }
}

static void walk_block(const struct block *block, void *context)
{
    const struct sweep *sweep = context;
    const struct domain *domain = &sweep->solver->domain;
    struct pass pass = {.sweep = sweep};
    domain_walk_block(domain, block, sweep->solver->registers[sweep->stage->input],
                      domain->kernels->face_fluxes, sweep->visit, &pass);
    pass_merge(&pass);
}

static void run_sweep(struct sweep *sweep)
{
    struct solver *solver = sweep->solver;
    struct domain *domain = &solver->domain;
    solver_enter(solver, PHASE_HALO);
    traces_start(domain, solver->registers[sweep->stage->input]);
    scalar_bounds_merge(solver->step_survey.scalars.of, &domain->inflow);
    solver_enter(solver, PHASE_UPDATE);
    domain_for_blocks(domain, BLOCKS_INTERIOR, walk_block, sweep);
    solver_enter(solver, PHASE_HALO);
    traces_finish(domain);
    solver_enter(solver, PHASE_UPDATE);
    domain_for_blocks(domain, BLOCKS_WITH_REMOTE_FACE, walk_block, sweep);
}

double *stage_run(struct solver *solver, int stage, struct span step)
{
    const struct integrator *integrator = solver->integrator;
    struct sweep sweep = {
        .solver = solver,
        .stage = &integrator->stage[stage],
        .time_step = step.length,
        .invalid_rank = integrator->stages - stage,
        .carry_over = integrator_carry_over(integrator, stage),
        .lends = solver_mends_gas(solver),
        .surveys = stage == integrator->stages - 1,
        .visit = solver->setup.hooks.source ? advance_with_source : advance_batch,
    };
    double *state = solver->registers[sweep.stage->output[0].target];
    struct domain *domain = &solver->domain;
    domain->time = solver->time + step.length * integrator_abscissa(integrator, stage);
    run_sweep(&sweep);
    domain->time = solver->time + step.length * integrator_abscissa(integrator, stage + 1);
    if (sweep.surveys) {
        domain->time = step.end;
        boundary_survey(domain, state, &solver->step_survey);
    }
    if (scheme_limits_slopes(&solver->scheme))
        solver->step_survey.limited_cells = limit_state(solver, state, true);
    return state;
}

void stage_probe_divergence(struct solver *solver)
{
    run_sweep(&(struct sweep){
        .solver = solver, .stage = &(struct stage){.input = 0}, .visit = probe_batch});
    boundary_survey(&solver->domain, solver->registers[0], &solver->step_survey);
}
