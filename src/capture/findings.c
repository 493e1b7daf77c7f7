#include "src/capture/findings.h"

#include <stdlib.h>
#include <string.h>

#include "src/capture/limit.h"
#include "src/discrete/storage.h"
#include "src/sweep/neighbour_means.h"

void findings_clear(struct findings *findings, unsigned requests)
{
    findings->reduction = (struct step_reduction){.requests = requests};
    memset(findings->floors, 0, sizeof findings->floors);
    findings->debts.count = 0;
}

void findings_free(struct findings *findings)
{
    free(findings->debts.items);
}

void findings_forget_speeds(struct findings *findings)
{
    findings->reduction.crossing_rate = findings->reduction.signal_speed = (struct extreme){0};
}

static void account_floors(const struct pass *pass, const struct inspection *seen, int lane,
                           int64_t cell, struct step_reduction *found)
{
    struct findings *findings = pass->findings;
    const bool is_thin = seen->too_thin >> lane & 1;
    if (pass->lends && !is_thin) {
        struct debt debt = {.cell = cell};
        debt.mean[scheme_energy_row(pass->domain->scheme)] =
            pass->carry_over * seen->floor_energy[lane];
        debts_add(&findings->debts, debt);
        found->debts++;
        return;
    }
    found->floored_cells++;
    found->thin_cells += is_thin;
    const struct mesh *mesh = &pass->domain->mesh;
    const double share = pass->carry_over * grid_cell_volume(&mesh->grid, mesh->leaves[cell].level);
#pragma omp critical(lodestone_merge)
    {
        exact_sum_add(&findings->floors[FLOOR_COUNT], 1.0);
        exact_sum_add(&findings->floors[FLOOR_MASS], share * seen->floor_mass[lane]);
        exact_sum_add(&findings->floors[FLOOR_ENERGY], share * seen->floor_energy[lane]);
    }
}

void pass_inspect_lanes(const struct pass *pass, int64_t batch, unsigned lanes,
                        struct stored *weights, struct step_reduction *found)
{
    const struct domain *domain = pass->domain;
    struct inspection seen;
    domain->kernels->inspect(domain->scheme, pass->now, weights, domain_cell_sizes(domain, batch),
                             &seen);
    domain->pending[batch] =
        (unsigned char)(seen.steep_axes | (seen.check_positivity ? PENDING_POSITIVITY : 0));
    lanes &= seen.invalid | seen.floored;
    for (int lane = 0; lanes && lane < domain_filled_lanes(domain, batch); lane++) {
        const int64_t cell = batch * domain->layout.lanes + lane;
        if ((lanes & seen.invalid) >> lane & 1)
            reduction_note(&found->invalid, pass->invalid_rank, domain->mesh.leaves[cell]);
        else if (lanes >> lane & 1)
            account_floors(pass, &seen, lane, cell, found);
    }
}

void pass_inspect_batch(const struct pass *pass, int64_t batch, struct stored *state,
                        const double *mean_divergence, struct step_reduction *found)
{
    const struct domain *domain = pass->domain;
    struct stored *weights = storage_batch(domain, state, batch);
    pass_inspect_lanes(pass, batch, ~0U, weights, found);
    if (scheme_limits_slopes(domain->scheme))
        neighbour_means_note_batch(domain, state, batch);
    if (pass->notes_speeds)
        reduction_batch(found, domain, pass->now, batch, weights, mean_divergence);
}

void pass_merge(const struct pass *pass, const struct step_reduction *found)
{
#pragma omp critical(lodestone_merge)
    reduction_merge(&pass->findings->reduction, found);
}
