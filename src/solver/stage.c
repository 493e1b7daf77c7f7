#include "src/solver/stage.h"

#include <stdalign.h>

#include "src/solver/boundary.h"
#include "src/solver/hooks.h"
#include "src/solver/limit.h"
#include "src/solver/neighbour_means.h"
#include "src/solver/traces.h"

struct sweep {
    struct solver *solver;
    const struct stage *stage;
    double time_step;
    double invalid_rank; /* for struct survey's `invalid` */
    double carry_over;   /* of what floors inject */
    bool surveys;
    batch_visitor *visit;
};

/* One block's part in a sweep. */
struct pass {
    const struct sweep *sweep;
    struct survey survey;
};

static const double NO_DIVERGENCE[MAX_LANES];

static void account_floors(struct pass *pass, const struct inspection *found, int lane,
                           struct leaf cell)
{
    const struct sweep *sweep = pass->sweep;
    pass->survey.floored_cells++;
    pass->survey.thin_cells += found->too_thin >> lane & 1;
    struct solver *solver = sweep->solver;
    const double share =
        sweep->carry_over * grid_cell_volume(&solver->domain.mesh.grid, cell.level);
#pragma omp critical(lodestone_merge)
    {
        exact_sum_add(&solver->step_floors[FLOOR_COUNT], 1.0);
        exact_sum_add(&solver->step_floors[FLOOR_MASS], share * found->floor_mass[lane]);
        exact_sum_add(&solver->step_floors[FLOOR_ENERGY], share * found->floor_energy[lane]);
    }
}

static void inspect_batch(struct pass *pass, int64_t batch, double *state,
                          const double *mean_divergence)
{
    struct solver *solver = pass->sweep->solver;
    const struct domain *domain = &solver->domain;
    double *weights = state + layout_batch_offset(domain->layout, batch);
    struct inspection found;
    domain->kernels->inspect(domain->scheme, weights, domain_cell_sizes(domain, batch), &found);
    solver->pending[batch] =
        (unsigned char)(found.steep_axes | (found.check_positivity ? PENDING_POSITIVITY : 0));
    for (int lane = 0; (found.invalid | found.floored) && lane < domain_filled_lanes(domain, batch);
         lane++) {
        const struct leaf cell = domain->mesh.leaves[batch * domain->layout.lanes + lane];
        if (found.invalid >> lane & 1)
            survey_note(&pass->survey.invalid, pass->sweep->invalid_rank, cell);
        else if (found.floored >> lane & 1)
            account_floors(pass, &found, lane, cell);
    }
    if (domain->scheme->limiter != LIMITER_NONE)
        neighbour_means_note_batch(domain, state, batch);
    if (pass->sweep->surveys)
        survey_batch(&pass->survey, domain, batch, weights, mean_divergence);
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
    inspect_batch(pass, batch, registers[sweep->stage->output[0].target], mean_divergence);
}

static void advance_with_source(int64_t batch, const struct cell_batch *cells, void *context)
{
    const struct pass *pass = context;
    alignas(64) double source[MAX_ROWS * MAX_MODES * MAX_LANES];
    hooks_source(&pass->sweep->solver->domain, batch, cells->weights, source);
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
}

static void merge_pass(const struct pass *pass)
{
#pragma omp critical(lodestone_merge)
    survey_merge(&pass->sweep->solver->step_survey, &pass->survey);
}

static void walk_block(const struct block *block, void *context)
{
    const struct sweep *sweep = context;
    const struct domain *domain = &sweep->solver->domain;
    struct pass pass = {.sweep = sweep};
    domain_walk_block(domain, block, sweep->solver->registers[sweep->stage->input],
                      domain->kernels->face_fluxes, sweep->visit, &pass);
    merge_pass(&pass);
}

static void run_sweep(struct sweep *sweep)
{
    struct solver *solver = sweep->solver;
    struct domain *domain = &solver->domain;
    solver_enter(solver, PHASE_HALO);
    traces_start(domain, solver->registers[sweep->stage->input]);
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
    solver->step_survey.limited_cells = limit_state(solver, state, true);
    return state;
}

struct changing {
    struct sweep sweep;
    double *state;
    batch_change *change;
    void *context;
};

static void change_block(const struct block *block, void *context)
{
    const struct changing *changing = context;
    const struct domain *domain = &changing->sweep.solver->domain;
    struct pass pass = {.sweep = &changing->sweep};
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++) {
        double *weights = changing->state + layout_batch_offset(domain->layout, batch);
        changing->change(batch, weights, changing->context);
        if (domain->scheme->eos.isothermal) /* its pressure has not changed */
            survey_batch(&pass.survey, domain, batch, weights, NO_DIVERGENCE);
        else
            inspect_batch(&pass, batch, changing->state, NO_DIVERGENCE);
    }
    merge_pass(&pass);
}

void stage_change_momentum(struct solver *solver, double *state, batch_change *change,
                           void *context)
{
    struct changing changing = {
        {.solver = solver, .invalid_rank = 0.5, .carry_over = 1.0, .surveys = true},
        state,
        change,
        context};
    solver->step_survey.crossing_rate = solver->step_survey.signal_speed = (struct extreme){0};
    domain_for_blocks(&solver->domain, BLOCKS_ALL, change_block, &changing);
    if (!solver->scheme.eos.isothermal)
        limit_state(solver, state, false);
}

static void inspect_block(const struct block *block, void *context)
{
    struct pass pass = {.sweep = context};
    const struct solver *solver = pass.sweep->solver;
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++)
        inspect_batch(&pass, batch, solver->registers[0], NO_DIVERGENCE);
    merge_pass(&pass);
}

void stage_inspect_state(struct solver *solver)
{
    struct sweep sweep = {
        .solver = solver, .invalid_rank = 1.0, .carry_over = 1.0, .surveys = true};
    domain_for_blocks(&solver->domain, BLOCKS_ALL, inspect_block, &sweep);
    boundary_survey(&solver->domain, solver->registers[0], &solver->step_survey);
}

void stage_survey_state(struct solver *solver)
{
    const struct domain *domain = &solver->domain;
    for (int64_t batch = 0; batch < domain->batches; batch++)
        survey_batch(&solver->step_survey, domain, batch,
                     solver->registers[0] + layout_batch_offset(domain->layout, batch),
                     NO_DIVERGENCE);
    boundary_survey(domain, solver->registers[0], &solver->step_survey);
}

void stage_probe_divergence(struct solver *solver)
{
    run_sweep(&(struct sweep){
        .solver = solver, .stage = &(struct stage){.input = 0}, .visit = probe_batch});
    boundary_survey(&solver->domain, solver->registers[0], &solver->step_survey);
}
