#include "src/solver/stage.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "src/solver/boundary.h"
#include "src/solver/hooks.h"
#include "src/solver/limit.h"
#include "src/solver/mend.h"
#include "src/solver/neighbour_means.h"
#include "src/solver/traces.h"

struct sweep {
    struct solver *solver;
    const struct stage *stage;
    double time_step;
    double invalid_rank; /* for struct survey's `invalid` */
    double carry_over;   /* of what floors inject */
    bool lends;          /* that is a debt, to be repaid at the end of the step */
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
                           int64_t cell)
{
    const struct sweep *sweep = pass->sweep;
    struct solver *solver = sweep->solver;
    const bool is_thin = found->too_thin >> lane & 1;
    if (sweep->lends && !is_thin) {
        debts_add(&solver->step_debts,
                  (struct debt){cell, {[ENERGY] = sweep->carry_over * found->floor_energy[lane]}});
        pass->survey.debts++;
        return;
    }
    pass->survey.floored_cells++;
    pass->survey.thin_cells += is_thin;
    const struct mesh *mesh = &solver->domain.mesh;
    const double share =
        sweep->carry_over * grid_cell_volume(&mesh->grid, mesh->leaves[cell].level);
#pragma omp critical(lodestone_merge)
    {
        exact_sum_add(&solver->step_floors[FLOOR_COUNT], 1.0);
        exact_sum_add(&solver->step_floors[FLOOR_MASS], share * found->floor_mass[lane]);
        exact_sum_add(&solver->step_floors[FLOOR_ENERGY], share * found->floor_energy[lane]);
    }
}

/* Floors the means, and marks the batch for the limiters. Only the findings of `lanes` count. */
static void inspect_lanes(struct pass *pass, int64_t batch, unsigned lanes, double *weights)
{
    struct solver *solver = pass->sweep->solver;
    const struct domain *domain = &solver->domain;
    struct inspection found;
    domain->kernels->inspect(domain->scheme, weights, domain_cell_sizes(domain, batch), &found);
    solver->pending[batch] =
        (unsigned char)(found.steep_axes | (found.check_positivity ? PENDING_POSITIVITY : 0));
    lanes &= found.invalid | found.floored;
    for (int lane = 0; lanes && lane < domain_filled_lanes(domain, batch); lane++) {
        const int64_t cell = batch * domain->layout.lanes + lane;
        if ((lanes & found.invalid) >> lane & 1)
            survey_note(&pass->survey.invalid, pass->sweep->invalid_rank,
                        domain->mesh.leaves[cell]);
        else if (lanes >> lane & 1)
            account_floors(pass, &found, lane, cell);
    }
}

static void inspect_batch(struct pass *pass, int64_t batch, double *state,
                          const double *mean_divergence)
{
    const struct domain *domain = &pass->sweep->solver->domain;
    double *weights = state + layout_batch_offset(domain->layout, batch);
    inspect_lanes(pass, batch, ~0U, weights);
    if (scheme_limits_slopes(domain->scheme))
        neighbour_means_note_batch(domain, state, batch);
    if (pass->sweep->surveys)
        survey_batch(&pass->survey, domain, batch, weights, mean_divergence);
}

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
        changed = domain->kernels->damp_modes(scheme, cells, output->time_step,
                                              domain->open_lanes[batch], output->target);
    inspect_batch(pass, batch, solver->registers[sweep->stage->output[0].target], mean_divergence);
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
    alignas(64) double source[MAX_ROWS * MAX_MODES * MAX_LANES];
    hooks_source(&pass->sweep->solver->domain, batch, cells->weights, source,
                 &pass->survey.scalars);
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
        .lends = solver_mends(solver) && solver->scheme.positivity,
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
        if (domain->scheme->eos.isothermal) { /* its pressure has not changed */
            survey_batch(&pass.survey, domain, batch, weights, NO_DIVERGENCE);
        } else {
            inspect_batch(&pass, batch, changing->state, NO_DIVERGENCE);
            limit_points(changing->sweep.solver, batch, NULL, weights);
        }
    }
    merge_pass(&pass);
}

void stage_change_momentum(struct solver *solver, double *state, batch_change *change,
                           void *context)
{
    struct changing changing = {{.solver = solver,
                                 .invalid_rank = 0.5,
                                 .carry_over = 1.0,
                                 .lends = solver_mends(solver) && solver->scheme.positivity,
                                 .surveys = true},
                                state,
                                change,
                                context};
    solver->step_survey.crossing_rate = solver->step_survey.signal_speed = (struct extreme){0};
    domain_for_blocks(&solver->domain, BLOCKS_ALL, change_block, &changing);
}

struct settling {
    struct sweep sweep;
    double *state;
    const bool *has_new_gas;
};

/* On a copy, since limiting the other lanes again might change their last bits. */
static void settle_batch(struct pass *pass, int64_t batch, const bool *has_new_gas, double *weights)
{
    const struct solver *solver = pass->sweep->solver;
    const struct layout layout = solver->domain.layout;
    const int filled = domain_filled_lanes(&solver->domain, batch);
    unsigned lanes = 0;
    for (int lane = 0; lane < filled; lane++)
        lanes |= (unsigned)has_new_gas[lane] << lane;
    if (!lanes)
        return;
    alignas(64) double copy[MAX_ROWS * MAX_MODES * MAX_LANES];
    memcpy(copy, weights, (size_t)layout_batch_offset(layout, 1) * sizeof *copy);
    inspect_lanes(pass, batch, lanes, copy);
    limit_points(solver, batch, NULL, copy);
    for (int64_t n = 0; n < layout_batch_offset(layout, 1); n++)
        weights[n] = lanes >> (n & (layout.lanes - 1)) & 1 ? copy[n] : weights[n];
    layout_fill_last_batch(layout, weights, filled);
}

static void settle_block(const struct block *block, void *context)
{
    const struct settling *settling = context;
    const struct domain *domain = &settling->sweep.solver->domain;
    struct pass pass = {.sweep = &settling->sweep};
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++) {
        double *weights = settling->state + layout_batch_offset(domain->layout, batch);
        settle_batch(&pass, batch, settling->has_new_gas + batch * domain->layout.lanes, weights);
        survey_batch(&pass.survey, domain, batch, weights, NO_DIVERGENCE);
    }
    merge_pass(&pass);
}

void stage_mend(struct solver *solver, double *state)
{
    solver_enter(solver, PHASE_MEND);
    /* A stray scalar must not set off a change of the gas, or it would not be passive. */
    const unsigned kinds = FAULT_SCALAR | (solver->step_survey.debts > 0 ? FAULT_GAS : 0);
    survey_unreduce(&solver->step_survey);
    bool *has_new_gas = mend_means(&solver->domain, state, &solver->step_debts, kinds,
                                   (int)solver->config->scheme.mending_rounds);
    struct settling settling = {
        {.solver = solver, .invalid_rank = 0.25, .carry_over = 1.0}, state, has_new_gas};
    solver->step_survey.crossing_rate = solver->step_survey.signal_speed = (struct extreme){0};
    domain_for_blocks(&solver->domain, BLOCKS_ALL, settle_block, &settling);
    boundary_survey(&solver->domain, state, &solver->step_survey);
    free(has_new_gas);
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
