#include "src/time/heat.h"

#include <stdlib.h>

void heat_free(struct heat *heat)
{
    free(heat->of_step);
}

void heat_archive(struct heat *heat, struct archive *archive)
{
    if (archive_has(archive, "heat_digits"))
        archive_exact_sums(archive, "heat_digits", heat->totals, COUNT_OF(heat->totals));
}

static double *of_batch(const struct heat *heat, const struct domain *domain, int64_t batch)
{
    return heat->of_step + batch * HEATINGS * domain->layout.lanes;
}

void heat_clear(struct heat *heat, const struct solution *solution)
{
    const struct domain *domain = &solution->domain;
    const int64_t count = domain->batches * HEATINGS * domain->layout.lanes;
    if (!config_dissipates(solution->config))
        return;
    if (heat->batches < domain->batches) {
        free(heat->of_step);
        heat->of_step = reallocate(NULL, count, sizeof(double));
        heat->batches = domain->batches;
    }
#pragma omp parallel for if (count > 100000)
    for (int64_t n = 0; n < count; n++)
        heat->of_step[n] = 0.0;
}

struct summing {
    struct heat *heat;
    const struct domain *domain;
};

static void sum_block(const struct block *block, void *context)
{
    const struct summing *summing = context;
    const struct domain *domain = summing->domain;
    const int lanes = domain->layout.lanes;
    struct exact_sum sums[HEATINGS] = {0};
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++)
        for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++)
            exact_sum_add_each(sums, HEATINGS, of_batch(summing->heat, domain, batch) + lane, lanes,
                               grid_cell_volume(&domain->mesh.grid,
                                                domain->mesh.leaves[batch * lanes + lane].level));
#pragma omp critical(lodestone_merge)
    for (int n = 0; n < HEATINGS; n++)
        exact_sum_merge(&summing->heat->totals[n], &sums[n]);
}

void heat_accept(struct heat *heat, struct solution *solution)
{
    if (config_dissipates(solution->config))
        domain_for_blocks(&solution->domain, BLOCKS_ALL, sum_block,
                          &(struct summing){heat, &solution->domain});
}

static struct heat_tally tally_of(const struct heat *heat, const struct walk *walk, double duration)
{
    return (struct heat_tally){heat->of_step ? of_batch(heat, walk->domain, walk->batch) : NULL,
                               duration};
}

void heat_diffuse(struct heat *heat, const struct walk *walk, double duration, struct stored *rates)
{
    const struct domain *domain = walk->domain;
    const struct heat_tally tally = tally_of(heat, walk, duration);
    domain->kernels->add_diffusion(domain->scheme, &walk->cells, rates, &tally);
}

void heat_weigh_change(struct heat *heat, const struct walk *walk, const struct stored *origin,
                       const struct stored *state, const struct stored *rates, double duration)
{
    const struct domain *domain = walk->domain;
    const struct heat_tally tally = tally_of(heat, walk, duration);
    if (tally.heat)
        domain->kernels->weigh_change(domain->scheme, origin, state, rates, walk->cells.cell_size,
                                      &tally);
}
