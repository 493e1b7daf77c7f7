#include "src/limiters/deficits.h"

#include "src/dg/storage.h"

/* No stable stage leaves a cell less than this fraction of its mass. */
#define LEAST_KEPT_MASS 0.1

void deficits_add(deficit_list *deficits, struct deficit deficit)
{
#pragma omp critical(lodestone_merge)
    *LIST_APPEND(*deficits) = deficit;
}

int deficits_refill_batch(deficit_list *deficits, const struct domain *domain,
                          const struct stage_parameters *now, int64_t batch,
                          const struct stored *before, struct stored *after, double carry_over)
{
    const struct scheme *scheme = domain->scheme;
    const int64_t lanes = domain->layout.lanes;
    const int modes = scheme->basis.modes;
    int count = 0;
    for (int lane = 0; lane < lanes; lane++) {
        const double mass = storage_get(scheme, after, lane, RHO);
        if (mass >= LEAST_KEPT_MASS * storage_get(scheme, before, lane, RHO) &&
            mass >= now->density_floor)
            continue;
        struct deficit deficit = {.cell = batch * lanes + lane};
        for (int w = 0; w < scheme_cell_size(scheme); w++) {
            const int64_t at = w * lanes + lane;
            const double old = storage_get(scheme, before, at, w / modes);
            const double spoiled = storage_get(scheme, after, at, w / modes);
            if (w % modes == 0)
                deficit.mean[w / modes] = carry_over * (old - spoiled);
            if (isfinite(spoiled)) /* else the inspection must still find it */
                storage_put(scheme, after, at, w / modes, w % modes == 0 ? old : 0.0);
        }
        if (lane < domain_filled_lanes(domain, batch)) {
            deficits_add(deficits, deficit);
            count++;
        }
    }
    return count;
}

void deficits_repay(const deficit_list *deficits, const struct domain *domain, struct stored *state)
{
    for (int64_t n = 0; n < deficits->count; n++) {
        const struct deficit *deficit = &deficits->items[n];
        double means[MAX_ROWS] = {0};
        storage_get_means(domain, state, deficit->cell, means);
        for (int row = 0; row < domain->scheme->variables; row++)
            means[row] -= deficit->mean[row];
        storage_put_means(domain, state, deficit->cell, means);
    }
}
