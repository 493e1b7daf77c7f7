#include "src/capture/findings.h"

#include "src/sweep/neighbour_means.h"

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

void pass_inspect_lanes(struct pass *pass, int64_t batch, unsigned lanes, double *weights)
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

void pass_inspect_batch(struct pass *pass, int64_t batch, double *state,
                        const double *mean_divergence)
{
    const struct domain *domain = &pass->sweep->solver->domain;
    double *weights = state + layout_batch_offset(domain->layout, batch);
    pass_inspect_lanes(pass, batch, ~0U, weights);
    if (scheme_limits_slopes(domain->scheme))
        neighbour_means_note_batch(domain, state, batch);
    if (pass->sweep->surveys)
        survey_batch(&pass->survey, domain, batch, weights, mean_divergence);
}

void pass_merge(const struct pass *pass)
{
#pragma omp critical(lodestone_merge)
    survey_merge(&pass->sweep->solver->step_survey, &pass->survey);
}
