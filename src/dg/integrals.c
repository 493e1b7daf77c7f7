#include "src/dg/integrals.h"

#include <stdlib.h>
#include <string.h>

#include "src/dg/blocks.h"
#include "src/dg/storage.h"
#include "src/util/exact_sum.h"

struct integration {
    const struct domain *domain;
    int count;
    batch_integrands *integrands;
    void *context;
    struct exact_sum *sums;
};

static void integrate_block(const struct block *block, void *context)
{
    const struct integration *whole = context;
    const struct domain *domain = whole->domain;
    struct exact_sum *sums = allocate(whole->count, sizeof *sums);
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++) {
        double means[whole->count][MAX_LANES];
        memset(means, 0, sizeof means);
        whole->integrands(batch, whole->context, means);
        for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
            const int64_t level = domain->mesh.leaves[batch * domain->layout.lanes + lane].level;
            const double share = 1.0 / (double)(INT64_C(1) << domain->mesh.grid.dimensions * level);
            exact_sum_add_each(sums, whole->count, &means[0][lane], MAX_LANES, share);
        }
    }
#pragma omp critical(lodestone_merge)
    for (int i = 0; i < whole->count; i++)
        exact_sum_merge(&whole->sums[i], &sums[i]);
    free(sums);
}

void integrals_box_means(struct domain *domain, int count, batch_integrands *integrands,
                         void *context, double *box_means)
{
    struct integration whole = {domain, count, integrands, context,
                                allocate(count, sizeof(struct exact_sum))};
    domain_for_blocks(domain, BLOCKS_ALL, integrate_block, &whole);
    exact_sum_reduce(whole.sums, count);
    for (int i = 0; i < count; i++)
        box_means[i] =
            exact_sum_value(&whole.sums[i]) / (double)grid_base_count(&domain->mesh.grid);
    free(whole.sums);
}

struct averaging {
    const struct domain *domain;
    const struct stored *state;
    int count;
    mean_integrands *integrands;
};

static void means_of_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct averaging *averaging = context;
    const struct domain *domain = averaging->domain;
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        double u[MAX_ROWS] = {0}, values[averaging->count];
        memset(values, 0, sizeof values);
        storage_get_means(domain, averaging->state, batch * domain->layout.lanes + lane, u);
        averaging->integrands(domain->scheme, u, values);
        for (int i = 0; i < averaging->count; i++)
            means[i][lane] = values[i];
    }
}

void integrals_of_means(struct domain *domain, const struct stored *state, int count,
                        mean_integrands *integrands, double *box_means)
{
    integrals_box_means(domain, count, means_of_batch,
                        &(struct averaging){domain, state, count, integrands}, box_means);
}
