#include "src/run/initial.h"

#include "src/amr/adapt.h"
#include "src/analysis/divergence_check.h"
#include "src/base/comm.h"
#include "src/discrete/integrals.h"
#include "src/discrete/projection.h"
#include "src/sweep/boundary.h"
#include "src/terms/forcing.h"
#include "src/time/step.h"

struct projecting {
    struct solver *solver;
    struct fine_quadrature quadrature;
    struct scalar_bounds seen;
    int64_t first_fault; /* the block that `error` is from */
    struct error error;
};

static void project_block(const struct block *block, void *context)
{
    struct projecting *projecting = context;
    const struct domain *domain = &projecting->solver->domain;
    double *state = projecting->solver->registers[0];
    struct scalar_bounds seen = {0};
    struct error error = {0};
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++) {
        for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
            const int64_t cell = batch * domain->layout.lanes + lane;
            double weights[MAX_ROWS * MAX_MODES];
            projection_of_leaf(domain->setup, &projecting->quadrature, domain->mesh.leaves[cell],
                               weights, &seen, &error);
            layout_put_cell(domain->layout, state, cell, weights);
        }
        if (batch == domain->batches - 1)
            layout_fill_last_batch(domain->layout, state, domain->mesh.count);
        if (domain->scheme->solenoidal)
            domain->kernels->remove_divergence(domain->scheme,
                                               state + layout_batch_offset(domain->layout, batch));
    }
#pragma omp critical(lodestone_merge)
    {
        scalar_bounds_merge(projecting->seen.of, &seen);
        if (failed(&error) && block->first_batch < projecting->first_fault) {
            projecting->first_fault = block->first_batch;
            projecting->error = error;
        }
    }
}

static bool project(struct solver *solver, struct error *error)
{
    struct projecting projecting = {.solver = solver, .first_fault = INT64_MAX};
    fine_quadrature_init(&projecting.quadrature, &solver->scheme);
    domain_for_blocks(&solver->domain, BLOCKS_ALL, project_block, &projecting);
    scalar_bounds_share(&solver->scheme, &projecting.seen);
    *error = failed(solver->setup.fault) ? *solver->setup.fault : projecting.error;
    return comm_agree(error);
}

static void scales_of_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct solver *solver = context;
    const struct domain *domain = &solver->domain;
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        double u[MAX_ROWS] = {0};
        domain_get_means(domain, solver->registers[0], batch * domain->layout.lanes + lane, u);
        means[0][lane] = u[RHO];
        means[1][lane] = gas_from_conserved(&solver->scheme, u).pressure;
    }
}

bool initial_scales_set(struct solver *solver, struct error *error)
{
    double means[2];
    integrals_box_means(&solver->domain, 2, scales_of_batch, solver, means);
    solver_set_scales(solver, means[0], means[1]);
    if (means[0] > 0.0 && means[1] > 0.0 && isfinite(means[0] * means[1]))
        return true;
    return fail(
        error, STATUS_BAD_INPUT,
        "the initial state has mean density %g and mean pressure %g; both must be finite "
        "and positive, and the pressure must not be lost in the round-off of the total energy",
        means[0], means[1]);
}

void initial_bounds_cover_means(struct solver *solver)
{
    const struct scheme *scheme = &solver->scheme;
    struct scalar_bounds seen = {0};
    for (int64_t cell = 0; scheme->scalars > 0 && cell < solver->domain.mesh.count; cell++) {
        double u[MAX_ROWS] = {0};
        domain_get_means(&solver->domain, solver->registers[0], cell, u);
        for (int s = 0; s < scheme->scalars; s++)
            bounds_cover(&seen.of[s], u[scheme_gas_rows(scheme) + s] / u[RHO]);
    }
    scalar_bounds_share(&solver->scheme, &seen);
}

bool initial_state_set(struct solver *solver, struct error *error)
{
    /* Cells only split here, so this ends. */
    for (bool changed = true; changed;) {
        changed = false;
        if (!project(solver, error) || !initial_scales_set(solver, error) ||
            !boundary_set_fixed(solver, error))
            return false;
        if (solver->config->grid.levels > 0 && !adapt_once(solver, true, &changed, error)) {
            error->status = STATUS_BAD_INPUT; /* there is no run to lose yet */
            return false;
        }
    }
    if (PROBLEMS[solver->config->problem.name]->is_users_own)
        divergence_check(solver);
    stir_start(solver);
    return step_prepare_first(solver, error);
}
