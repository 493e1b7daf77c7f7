#include "src/time/revisit.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "src/capture/findings.h"
#include "src/capture/limit.h"
#include "src/capture/mend.h"
#include "src/sweep/boundary.h"

static const double NO_DIVERGENCE[MAX_LANES];

struct changing {
    struct sweep sweep;
    double *state;
    enum change_kind kind;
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
        changing->change(batch, weights, &pass.survey, changing->context);
        if (domain->scheme->eos.isothermal && changing->kind == CHANGES_VELOCITY) {
            survey_batch(&pass.survey, domain, batch, weights, NO_DIVERGENCE);
        } else {
            pass_inspect_batch(&pass, batch, changing->state, NO_DIVERGENCE);
            limit_points(changing->sweep.solver, batch, NULL, weights);
        }
    }
    pass_merge(&pass);
}

void revisit_change(struct solver *solver, double *state, enum change_kind kind,
                    batch_change *change, void *context)
{
    struct changing changing = {.sweep = {.solver = solver,
                                          .invalid_rank = 0.5,
                                          .carry_over = 1.0,
                                          .lends = solver_mends_gas(solver),
                                          .surveys = true},
                                .kind = kind,
                                .change = change,
                                .context = context};
    changing.state = state;
    solver->step_survey.crossing_rate = solver->step_survey.signal_speed = (struct extreme){0};
    domain_for_blocks(&solver->domain, BLOCKS_ALL, change_block, &changing);
    boundary_survey(&solver->domain, state, &solver->step_survey);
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
    pass_inspect_lanes(pass, batch, lanes, copy);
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
    pass_merge(&pass);
}

void revisit_mend(struct solver *solver, double *state)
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
        pass_inspect_batch(&pass, batch, solver->registers[0], NO_DIVERGENCE);
    pass_merge(&pass);
}

void revisit_inspect(struct solver *solver)
{
    struct sweep sweep = {
        .solver = solver, .invalid_rank = 1.0, .carry_over = 1.0, .surveys = true};
    domain_for_blocks(&solver->domain, BLOCKS_ALL, inspect_block, &sweep);
    boundary_survey(&solver->domain, solver->registers[0], &solver->step_survey);
}

void revisit_survey(struct solver *solver)
{
    const struct domain *domain = &solver->domain;
    for (int64_t batch = 0; batch < domain->batches; batch++)
        survey_batch(&solver->step_survey, domain, batch,
                     solver->registers[0] + layout_batch_offset(domain->layout, batch),
                     NO_DIVERGENCE);
    boundary_survey(domain, solver->registers[0], &solver->step_survey);
}
