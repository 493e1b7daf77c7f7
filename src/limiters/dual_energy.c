#include "src/limiters/dual_energy.h"

#include "src/util/comm.h"

int dual_energy_count_cold(const struct domain *domain, const struct stage_parameters *now,
                           int64_t batch, const struct cell_batch *cells,
                           const struct stored *coefficients)
{
    struct energy_choice choice;
    domain->kernels->choose_energy(domain->scheme, now, cells, coefficients, &choice);
    return domain_count_cells(domain, batch, choice.needy);
}

int dual_energy_count_chilled(const struct solution *solution, int64_t batch, unsigned lanes,
                              const struct stored *coefficients)
{
    const struct domain *domain = &solution->domain;
    if (!lanes || !domain->scheme->allows_dual_energy)
        return 0;
    struct energy_choice choice;
    domain->kernels->choose_energy(domain->scheme, &solution->now, NULL, coefficients, &choice);
    return domain_count_cells(domain, batch, lanes & choice.cold);
}

bool dual_energy_is_needed(const struct solution *solution)
{
    if (!dual_energy_may_start(solution))
        return false;
    const struct domain *domain = &solution->domain;
    int64_t count = 0;
#pragma omp parallel for reduction(+ : count)
    for (int64_t batch = 0; batch < domain->batches; batch++)
        count += dual_energy_count_cold(domain, &solution->now, batch, NULL,
                                        storage_batch(domain, solution->registers[0], batch));
    return comm_sum(count) > 0;
}

void dual_energy_close(struct solution *solution)
{
    const struct domain *domain = &solution->domain;
#pragma omp parallel for
    for (int64_t cell = 0; cell < domain->batches * domain->layout.lanes; cell++) {
        double means[MAX_ROWS] = {0};
        storage_get_means(domain, solution->registers[0], cell, means);
        means[scheme_energy_row(domain->scheme)] +=
            means[scheme_dual_row(domain->scheme, DUAL_RESIDUAL)];
        means[scheme_dual_row(domain->scheme, DUAL_RESIDUAL)] = 0.0;
        storage_put_means(domain, solution->registers[0], cell, means);
    }
}
