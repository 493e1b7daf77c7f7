#include "src/solver/initial.h"

#include "src/solver/adapt.h"
#include "src/solver/boundary.h"
#include "src/solver/step.h"

void initial_state_project(const struct config *config, const struct sampler *sampler,
                           double position[][MAX_DIMENSIONS], double *weights)
{
    const int64_t variables = sampler->scheme->variables;
    double values[MAX_SAMPLES * MAX_ROWS];
    for (int q = 0; q < sampler->points; q++) {
        double *row = &values[q * variables];
        gas_to_conserved(problem_initial_state(&config->problem, &config->grid, position[q]),
                         config->physics.gamma, row);
        if (scheme_cleans(sampler->scheme))
            row[PSI] = 0.0;
    }
    sampler_project(sampler, values, weights);
}

enum { TOTAL_MASS, TOTAL_PRESSURE, TOTAL_VOLUME, TOTALS };

struct projection {
    struct solver *solver;
    struct sampler sampler;
    struct exact_sum totals[TOTALS];
};

static void project_cell(struct projection *projection, int64_t cell, struct exact_sum *totals)
{
    const struct solver *solver = projection->solver;
    const struct domain *domain = &solver->domain;
    const struct leaf leaf = domain->mesh.leaves[cell];
    double position[MAX_SAMPLES][MAX_DIMENSIONS];
    double weights[MAX_ROWS * MAX_MODES];
    sampler_positions(&projection->sampler, &domain->mesh.grid, leaf, position);
    initial_state_project(solver->config, &projection->sampler, position, weights);
    layout_put_cell(domain->layout, solver->registers[0], cell, weights);

    double mean[MAX_ROWS];
    for (int64_t row = RHO; row <= ENERGY; row++)
        mean[row] = weights[row * solver->scheme.basis.modes];
    const double volume = grid_cell_volume(&domain->mesh.grid, leaf.level);
    exact_sum_add(&totals[TOTAL_MASS], volume * mean[RHO]);
    exact_sum_add(&totals[TOTAL_PRESSURE],
                  volume * gas_from_conserved(mean, solver->scheme.gamma).pressure);
    exact_sum_add(&totals[TOTAL_VOLUME], volume);
}

static void project_block(const struct block *block, void *context)
{
    struct projection *projection = context;
    const struct domain *domain = &projection->solver->domain;
    double *state = projection->solver->registers[0];
    struct exact_sum totals[TOTALS] = {0};
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++) {
        for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++)
            project_cell(projection, batch * domain->layout.lanes + lane, totals);
        if (batch == domain->batches - 1)
            layout_fill_last_batch(domain->layout, state, domain->mesh.count);
        if (domain->scheme->solenoidal)
            domain->kernels->remove_divergence(domain->scheme,
                                               state + layout_batch_offset(domain->layout, batch));
    }
#pragma omp critical(lodestone_merge)
    for (int i = 0; i < TOTALS; i++)
        exact_sum_merge(&projection->totals[i], &totals[i]);
}

/* Floors follow the state's own scales, so that no result depends on units. */
static bool project_and_set_floors(struct solver *solver, struct error *error)
{
    struct projection projection = {.solver = solver};
    sampler_init(&projection.sampler, &solver->scheme);
    domain_for_blocks(&solver->domain, BLOCKS_ALL, project_block, &projection);
    exact_sum_reduce(projection.totals, TOTALS);
    const double volume = exact_sum_value(&projection.totals[TOTAL_VOLUME]);
    const double density = exact_sum_value(&projection.totals[TOTAL_MASS]) / volume;
    const double pressure = exact_sum_value(&projection.totals[TOTAL_PRESSURE]) / volume;
    solver->scheme.density_floor = solver->config->scheme.floor * density;
    solver->scheme.pressure_floor = solver->config->scheme.floor * pressure;
    if (density > 0.0 && pressure > 0.0 && isfinite(density * pressure))
        return true;
    return fail(
        error, STATUS_BAD_INPUT,
        "the initial state has mean density %g and mean pressure %g; both must be finite "
        "and positive, and the pressure must not be lost in the round-off of the total energy",
        density, pressure);
}

bool initial_state_set(struct solver *solver, struct error *error)
{
    /* Cells only split here, so this ends. */
    for (bool changed = true; changed;) {
        changed = false;
        if (!project_and_set_floors(solver, error))
            return false;
        boundary_set_fixed(solver);
        if (solver->config->grid.levels > 0 && !adapt_once(solver, true, &changed, error)) {
            error->status = STATUS_BAD_INPUT; /* there is no run to lose yet */
            return false;
        }
    }
    return step_prepare_first(solver, error);
}
