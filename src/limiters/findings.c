#include "src/limiters/findings.h"

#include <stdlib.h>
#include <string.h>

#include "src/dg/storage.h"
#include "src/dg/sweep/neighbour_means.h"
#include "src/limiters/limit.h"

void findings_clear(struct findings *findings, unsigned requests)
{
    findings->reduction = (struct step_reduction){.requests = requests};
    memset(findings->floors, 0, sizeof findings->floors);
    if (findings->side_flows.has_any)
        findings->side_flows = (struct side_flows){0};
    findings->deficits.count = 0;
}

void findings_free(struct findings *findings)
{
    free(findings->deficits.items);
}

static void account_floors(const struct pass *pass, const struct inspection *seen, int lane,
                           int64_t cell, struct step_reduction *found)
{
    struct findings *findings = pass->findings;
    const bool is_thin = seen->too_thin >> lane & 1;
    if (pass->notes_deficits && !is_thin) {
        struct deficit deficit = {.cell = cell};
        deficit.mean[scheme_energy_row(pass->domain->scheme)] =
            pass->carry_over * seen->floor_energy[lane];
        deficits_add(&findings->deficits, deficit);
        found->deficits++;
        return;
    }
    found->floored_cells++;
    found->thin_cells += is_thin;
    const struct mesh *mesh = &pass->domain->mesh;
    const double of_floor = is_thin ? seen->floor_mass[lane] / pass->now->density_floor
                                    : seen->floor_energy[lane] / pass->now->pressure_floor;
    reduction_note(&found->floored, of_floor, mesh->leaves[cell]);
    const double share = pass->carry_over * grid_cell_volume(&mesh->grid, mesh->leaves[cell].level);
#pragma omp critical(lodestone_merge)
    {
        exact_sum_add(&findings->floors[FLOOR_COUNT], 1.0);
        exact_sum_add(&findings->floors[FLOOR_MASS], share * seen->floor_mass[lane]);
        exact_sum_add(&findings->floors[FLOOR_ENERGY], share * seen->floor_energy[lane]);
    }
}

static void inspect(const struct pass *pass, int64_t batch, unsigned lanes,
                    struct stored *coefficients, struct step_reduction *found)
{
    const struct domain *domain = pass->domain;
    struct inspection seen;
    domain->kernels->inspect(domain->scheme, pass->now, coefficients,
                             domain_cell_sizes(domain, batch), &seen);
    domain->limiting.pending[batch] =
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

/* The energies are reconciled before any speed is noted, since that changes a mean. It needs a
 * positive density at every point. */
unsigned pass_inspect_lanes(const struct pass *pass, int64_t batch, unsigned lanes,
                            const struct cell_batch *cells, struct stored *coefficients,
                            struct step_reduction *found)
{
    const struct domain *domain = pass->domain;
    const struct scheme *scheme = domain->scheme;
    if (!scheme->has_dual_energy) {
        inspect(pass, batch, lanes, coefficients, found);
        return 0;
    }
    struct energy_choice choice;
    domain->kernels->choose_energy(scheme, pass->now, cells, coefficients, &choice);
    const unsigned spared = choice.adiabatic;
    choice.adiabatic = pass->has_heated ? spared & choice.faint : spared;
    choice.warming = cells && pass->notes_speeds ? ~choice.cold : 0;
    domain->kernels->cover_thermal(scheme, choice.adiabatic, coefficients);
    inspect(pass, batch, lanes, coefficients, found);
    const unsigned changed = domain->limiting.pending[batch] & PENDING_POSITIVITY
                                 ? limit_positivity(domain, pass->now, coefficients, batch, spared)
                                 : 0;
    domain->limiting.pending[batch] = 0;
    const unsigned has_residual =
        domain->kernels->reconcile_energies(scheme, pass->now, &choice, coefficients);
    const unsigned is_needed = (cells ? choice.needy : 0) | (pass->notes_speeds ? has_residual : 0);
    found->cold_cells += domain_count_cells(domain, batch, lanes & is_needed);
    return changed;
}

unsigned pass_inspect_batch(const struct pass *pass, int64_t batch, const struct cell_batch *cells,
                            struct stored *state, const double *mean_divergence,
                            struct step_reduction *found)
{
    const struct domain *domain = pass->domain;
    struct stored *coefficients = storage_batch(domain, state, batch);
    const unsigned changed = pass_inspect_lanes(pass, batch, ~0U, cells, coefficients, found);
    if (scheme_limits_slopes(domain->scheme))
        neighbour_means_note_batch(domain, state, batch);
    if (pass->notes_speeds)
        reduction_batch(found, domain, pass->now, batch, coefficients, mean_divergence);
    return changed;
}

/* On a copy, since limiting the other lanes again might change their last bits. */
void pass_settle_lanes(const struct pass *pass, int64_t batch, unsigned lanes,
                       struct stored *coefficients, struct step_reduction *found)
{
    const struct domain *domain = pass->domain;
    const int filled = domain_filled_lanes(domain, batch);
    struct spare_batch room[2];
    struct stored *copy = memcpy(&room[0], coefficients, storage_batch_bytes(domain));
    pass_inspect_lanes(pass, batch, lanes, NULL, copy, found);
    limit_points(domain, pass->now, batch, NULL, copy);
    int64_t cells[MAX_LANES];
    for (int64_t lane = 0; lane < domain->layout.lanes; lane++) {
        const int64_t source = layout_cell_in_lane(domain->layout, filled, 0, (int)lane);
        cells[lane] = lanes >> source & 1 ? ~source : source;
    }
    domain->kernels->collect(domain->scheme, (struct cell_arrays){coefficients, copy}, cells,
                             &room[1]);
    memcpy(coefficients, &room[1], storage_batch_bytes(domain));
}

void pass_merge(const struct pass *pass, const struct step_reduction *found)
{
#pragma omp critical(lodestone_merge)
    reduction_merge(&pass->findings->reduction, found);
}
