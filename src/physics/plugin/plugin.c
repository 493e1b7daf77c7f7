/* A plug-in's source, its part in a whole step, and its columns of the history. */
#include <omp.h>
#include <stdlib.h>

#include "src/dg/batch_points.h"
#include "src/dg/blocks.h"
#include "src/dg/storage.h"
#include "src/limiters/dual_energy.h"
#include "src/params/key_table.h"
#include "src/physics/plugin/hooks.h"
#include "src/physics/plugin/source_step.h"
#include "src/util/comm.h"
#include "src/util/exact_sum.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/phases.h"

/* Its one key, problem.library, belongs to the problem. */
const struct physics_keys keys_plugin = {0};

struct plugin_source {
    double length;                    /* of the step under way */
    double work;                      /* of after_step */
    struct exact_sum *work_of_thread; /* in the attempt under way */
};

static bool is_on(const struct solution *solution)
{
    const struct setup *setup = &solution->setup;
    return setup->hooks.source || setup->step_hooks.longest_step || setup->step_hooks.after_step ||
           setup->columns > 0;
}

static void start(void *self, struct solution *solution)
{
    (void)solution;
    ((struct plugin_source *)self)->work_of_thread =
        allocate(machine_threads(), sizeof(struct exact_sum));
}

static void free_term(void *self)
{
    free(((struct plugin_source *)self)->work_of_thread);
}

/* A fine level would get after_step halfway through a coarse one's step, and so part from it. */
static bool is_local(const struct solution *solution)
{
    return !solution->setup.step_hooks.after_step;
}

static void begin_attempt(void *self, const struct sync_point *start)
{
    (void)start;
    memset(((struct plugin_source *)self)->work_of_thread, 0,
           (size_t)machine_threads() * sizeof(struct exact_sum));
}

static bool may_quicken(const struct solution *solution)
{
    return solution->setup.hooks.source || solution->setup.step_hooks.after_step;
}

static void add_rate(const void *self, const struct term_batch *batch)
{
    (void)self;
    const struct domain *domain = &batch->solution->domain;
    const struct mesh *mesh = &domain->mesh;
    if (!domain->setup->hooks.source)
        return;
    struct plugin_call call = {.source = domain->setup->hooks.source, .time = batch->now->time};
    for (int lane = 0; lane < domain->layout.lanes; lane++)
        leaf_centre(
            &mesh->grid,
            mesh->leaves[layout_cell_in_lane(domain->layout, mesh->count, batch->batch, lane)],
            call.centre[lane]);
    for (unsigned changed =
             domain->kernels->add_plugin_source(domain->scheme, batch->cells, &call, batch->rates);
         changed; changed &= changed - 1)
        batch->found->scalars.of[__builtin_ctz(changed)] =
            (struct bounds){true, -INFINITY, INFINITY};
}

struct asking {
    const struct solution *solution;
    int64_t batch;
    struct step_reduction found;
};

static void ask_for_step(struct point_visit *visit, void *context)
{
    struct asking *asking = context;
    const struct solution *solution = asking->solution;
    const struct domain *domain = &solution->domain;
    const double length =
        solution->setup.step_hooks.longest_step(visit->x, solution->now.time, &visit->gas);
    const int64_t cell =
        layout_cell_in_lane(domain->layout, domain->mesh.count, asking->batch, visit->lane);
    reduction_note(&asking->found.crossing_rate, length > 0.0 ? 1.0 / length : INFINITY,
                   domain->mesh.leaves[cell]);
}

static void ask_block(const struct block *block, void *context)
{
    struct asking *whole = context;
    const struct solution *solution = whole->solution;
    const struct domain *domain = &solution->domain;
    struct asking part = {.solution = solution, .batch = block->first_batch};
    for (; part.batch < block->first_batch + block->batches; part.batch++) {
        if (solution->setup.step_hooks.longest_step)
            points_visit(domain, part.batch,
                         storage_batch(domain, solution->registers[0], part.batch), ask_for_step,
                         &part, NULL);
        for (int lane = 0;
             solution->setup.hooks.source && lane < domain_filled_lanes(domain, part.batch);
             lane++) {
            const int64_t cell = part.batch * domain->layout.lanes + lane;
            reduction_note(&part.found.of_physics[physics_number(&keys_plugin)],
                           1.0 / source_longest_step(solution, cell), domain->mesh.leaves[cell]);
        }
    }
#pragma omp critical(lodestone_merge)
    reduction_merge(&whole->found, &part.found);
}

static struct step_limit longest_step(const void *self, struct solution *solution)
{
    (void)self;
    struct asking asking = {.solution = solution};
    if (solution->setup.step_hooks.longest_step || solution->setup.hooks.source) {
        phase_enter(PHASE_UPDATE);
        domain_for_blocks(&solution->domain, BLOCKS_ALL, ask_block, &asking);
        reduction_share(&asking.found);
    }
    const struct extreme asked = asking.found.crossing_rate,
                         source = asking.found.of_physics[physics_number(&keys_plugin)];
    if (source.value > asked.value)
        return (struct step_limit){1.0 / source.value, source.cell, "the plug-in's source", false};
    return (struct step_limit){1.0 / asked.value, asked.cell, "the plug-in's longest_step", false};
}

struct updating {
    const struct solution *solution;
    double length;
    struct scalar_bounds *seen;
    unsigned chilled; /* the lanes in which a point has lost most of its pressure */
    double kinetic_gain[MAX_LANES];
};

/* Only the change is projected, so gas that the hook leaves alone keeps its bits. */
static void update_point(struct point_visit *visit, void *context)
{
    struct updating *updating = context;
    const struct solution *solution = updating->solution;
    struct lodestone_gas gas = visit->gas;
    solution->setup.step_hooks.after_step(visit->x, solution->now.time, updating->length, &gas);
    updating->chilled |= (unsigned)(gas.pressure < 0.5 * visit->gas.pressure) << visit->lane;
    updating->kinetic_gain[visit->lane] +=
        0.5 * solution->scheme.basis.point_weight[visit->q] *
        (gas.rho * squared_length(gas.v) - visit->gas.rho * squared_length(visit->gas.v));
    double before[MAX_ROWS] = {0};
    gas_to_conserved(&solution->scheme, visit->gas, before);
    gas_to_conserved(&solution->scheme, gas, visit->result);
    for (int row = 0; row < solution->scheme.variables; row++)
        visit->result[row] -= before[row];
    for (int s = 0; s < solution->scheme.scalars; s++)
        if (gas.scalars[s] != visit->gas.scalars[s])
            updating->seen->of[s] = (struct bounds){true, -INFINITY, INFINITY};
}

static enum term_change plan_change(void *self, struct solution *solution,
                                    const struct stored *result, double length)
{
    (void)result;
    struct plugin_source *term = self;
    if (!solution->setup.step_hooks.after_step)
        return CHANGES_NOTHING;
    phase_enter(PHASE_UPDATE);
    term->length = length;
    return CHANGES_ANYTHING;
}

static void change_batch(const void *self, const struct solution *solution, int64_t batch,
                         struct stored *coefficients, struct step_reduction *found)
{
    const struct plugin_source *term = self;
    struct updating updating = {solution, term->length, &found->scalars, 0, {0}};
    const struct domain *domain = &solution->domain;
    struct spare_batch room;
    struct stored *change = stored_in(&room);
    points_visit(domain, batch, coefficients, update_point, &updating, change);
    if (domain->scheme->solenoidal)
        domain->kernels->remove_divergence(domain->scheme, change);
    storage_add(domain, coefficients, change);
    found->cold_cells += dual_energy_count_chilled(solution, batch, updating.chilled, coefficients);
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        const struct leaf cell = domain->mesh.leaves[batch * domain->layout.lanes + lane];
        exact_sum_add(&term->work_of_thread[omp_get_thread_num()],
                      updating.kinetic_gain[lane] *
                          grid_cell_volume(&domain->mesh.grid, cell.level));
    }
}

static void add_heating(const void *self, const struct solution *solution,
                        const struct boundary_batch *batch, const struct open_step *step,
                        struct stored *heating)
{
    (void)self;
    if (solution->setup.hooks.source || solution->setup.step_hooks.after_step)
        hooks_add_heating(&solution->domain, solution->now.time, batch, step, heating);
}

static double power(const void *self, struct solution *solution)
{
    (void)self;
    return solution->setup.hooks.source
               ? hooks_power(&solution->domain, solution->now.time, solution->registers[0])
               : 0.0;
}

static double work(const void *self)
{
    return ((const struct plugin_source *)self)->work;
}

static void accept(void *self, struct solution *solution, const struct step_reduction *found)
{
    (void)found;
    struct plugin_source *term = self;
    if (!solution->setup.step_hooks.after_step || config_budget_steps(solution->config) == 0)
        return;
    double work = 0.0;
    for (int thread = 1; thread < machine_threads(); thread++)
        exact_sum_merge(term->work_of_thread, &term->work_of_thread[thread]);
    exact_sum_totals(term->work_of_thread, 1, &work);
    term->work += work;
}

static void archive_work(void *self, const struct solution *solution,
                         const struct config *written_with, struct archive *archive)
{
    (void)solution, (void)written_with;
    if (archive_has(archive, "plugin_work"))
        archive_reals(archive, "plugin_work", &((struct plugin_source *)self)->work, 1);
}

static int name_columns(const struct solution *solution, const char **names)
{
    for (int c = 0; c < solution->setup.columns; c++)
        names[c] = solution->setup.hooks.columns[c];
    return solution->setup.columns;
}

static void measure(const void *self, struct solution *solution, double *values)
{
    (void)self;
    hooks_history(&solution->domain, solution->now.time, solution->registers[0], values);
}

const struct term term_plugin = {
    .size = sizeof(struct plugin_source),
    .is_on = is_on,
    .start = start,
    .free = free_term,
    .longest_step = longest_step,
    .may_quicken = may_quicken,
    .is_local = is_local,
    .begin_attempt = begin_attempt,
    .add_rate = add_rate,
    .plan_change = plan_change,
    .change = change_batch,
    .accept = accept,
    .archive = archive_work,
    .work = work,
    .power = power,
    .add_heating = add_heating,
    .name_columns = name_columns,
    .measure = measure,
};
