#include "src/terms/plugin_source.h"

#include "src/discrete/batch_points.h"
#include "src/time/revisit.h"

struct asking {
    const struct solver *solver;
    int64_t batch;
    struct survey found;
};

static void ask_for_step(struct point_visit *visit, void *context)
{
    struct asking *asking = context;
    const struct solver *solver = asking->solver;
    const struct domain *domain = &solver->domain;
    const double length =
        solver->setup.step_hooks.longest_step(visit->x, solver->time, &visit->gas);
    const int64_t cell =
        layout_cell_in_lane(domain->layout, domain->mesh.count, asking->batch, visit->lane);
    survey_note(&asking->found.crossing_rate, length > 0.0 ? 1.0 / length : INFINITY,
                domain->mesh.leaves[cell]);
}

static void ask_block(const struct block *block, void *context)
{
    struct asking *whole = context;
    const struct domain *domain = &whole->solver->domain;
    struct asking part = {.solver = whole->solver, .batch = block->first_batch};
    for (; part.batch < block->first_batch + block->batches; part.batch++)
        points_visit(domain, part.batch,
                     part.solver->registers[0] + layout_batch_offset(domain->layout, part.batch),
                     ask_for_step, &part, NULL);
#pragma omp critical(lodestone_merge)
    survey_merge(&whole->found, &part.found);
}

struct extreme step_hooks_rate(struct solver *solver)
{
    struct asking asking = {.solver = solver};
    if (solver->setup.step_hooks.longest_step) {
        solver_enter(solver, PHASE_UPDATE);
        domain_for_blocks(&solver->domain, BLOCKS_ALL, ask_block, &asking);
        survey_reduce(&asking.found);
    }
    return asking.found.crossing_rate;
}

struct updating {
    const struct solver *solver;
    double length;
    struct scalar_bounds *seen;
};

/* Only the change is projected, so gas that the hook leaves alone keeps its bits. */
static void update_point(struct point_visit *visit, void *context)
{
    const struct updating *updating = context;
    const struct solver *solver = updating->solver;
    struct lodestone_gas gas = visit->gas;
    solver->setup.step_hooks.after_step(visit->x, solver->time, updating->length, &gas);
    double before[MAX_ROWS] = {0};
    gas_to_conserved(&solver->scheme, visit->gas, before);
    gas_to_conserved(&solver->scheme, gas, visit->result);
    for (int row = 0; row < solver->scheme.variables; row++)
        visit->result[row] -= before[row];
    for (int s = 0; s < solver->scheme.scalars; s++)
        if (gas.scalars[s] != visit->gas.scalars[s])
            updating->seen->of[s] = (struct bounds){true, -INFINITY, INFINITY};
}

static void update_batch(int64_t batch, double *weights, struct survey *found, void *context)
{
    struct updating updating = *(const struct updating *)context;
    const struct domain *domain = &updating.solver->domain;
    alignas(64) double change[MAX_ROWS * MAX_MODES * MAX_LANES];
    updating.seen = &found->scalars;
    points_visit(domain, batch, weights, update_point, &updating, change);
    if (domain->scheme->solenoidal)
        domain->kernels->remove_divergence(domain->scheme, change);
    for (int64_t n = 0; n < layout_batch_offset(domain->layout, 1); n++)
        weights[n] += change[n];
}

void step_hooks_update(struct solver *solver, double *state, struct span step)
{
    if (!solver->setup.step_hooks.after_step)
        return;
    solver_enter(solver, PHASE_UPDATE);
    revisit_change(solver, state, CHANGES_ANYTHING, update_batch,
                   &(struct updating){solver, step.length, NULL});
}
