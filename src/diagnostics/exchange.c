#include "src/diagnostics/exchange.h"

#include "src/dg/blocks.h"
#include "src/dg/boundary/plates.h"
#include "src/dg/boundary_faces.h"
#include "src/dg/sweep/sweep.h"
#include "src/util/exact_sum.h"

struct weighing {
    const struct solution *solution;
    struct exact_sum sums[EXCHANGE_TERMS];
};

static void take_vectors(const struct block *block, void *context)
{
    const struct solution *solution = ((const struct weighing *)context)->solution;
    const struct domain *domain = &solution->domain;
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++)
        domain->kernels->take_vectors(domain->scheme,
                                      storage_batch(domain, solution->registers[0], batch),
                                      storage_batch(domain, solution->registers[1], batch));
}

static void add_cell(const struct domain *domain, int64_t cell, const double *means,
                     struct exact_sum *sums)
{
    exact_sum_add_each(sums, EXCHANGE_TERMS, means, MAX_LANES,
                       grid_cell_volume(&domain->mesh.grid, domain->mesh.leaves[cell].level));
}

static void merge(struct weighing *whole, const struct exact_sum *sums)
{
#pragma omp critical(lodestone_merge)
    for (int n = 0; n < EXCHANGE_TERMS; n++)
        exact_sum_merge(&whole->sums[n], &sums[n]);
}

static void weigh_block(struct walk *walk, void *context)
{
    struct weighing *whole = context;
    const struct domain *domain = walk->domain;
    struct exact_sum sums[EXCHANGE_TERMS] = {0};
    while (walk_next(walk)) {
        double means[EXCHANGE_TERMS][MAX_LANES] = {0};
        domain->kernels->weigh_exchange(
            domain->scheme, &walk->cells,
            storage_batch(domain, whole->solution->registers[0], walk->batch), means);
        for (int lane = 0; lane < domain_filled_lanes(domain, walk->batch); lane++)
            add_cell(domain, walk->batch * domain->layout.lanes + lane, &means[0][lane], sums);
    }
    merge(whole, sums);
}

static void weigh_boundary(struct domain *domain, const struct boundary_batch *batch, void *context)
{
    struct weighing *whole = context;
    if (domain->scheme->sides[batch->face] < FACE_IS_PLATE)
        return;
    struct spare_batch cells;
    double sizes[MAX_LANES], means[EXCHANGE_TERMS][MAX_LANES] = {0};
    for (int lane = 0; lane < domain->layout.lanes; lane++)
        sizes[lane] = domain->cell_size[batch->cell[lane]];
    domain_collect_boundary(domain, batch, whole->solution->registers[0], stored_in(&cells));
    const bool is_plate = domain->scheme->sides[batch->face] == FACE_IS_PLATE;
    double held[MOST_HELD_NUMBERS];
    if (is_plate)
        plates_recall(domain, batch, held);
    domain->kernels->weigh_outflow(domain->scheme, batch->face, &cells, is_plate ? held : NULL,
                                   sizes, means);
    struct exact_sum sums[EXCHANGE_TERMS] = {0};
    for (int lane = 0; lane < batch->count; lane++)
        add_cell(domain, batch->cell[lane], &means[0][lane], sums);
    merge(whole, sums);
}

struct exchange exchange_measure(struct solution *solution)
{
    struct domain *domain = &solution->domain;
    struct weighing weighing = {.solution = solution};
    domain_for_blocks(domain, BLOCKS_ALL, take_vectors, &weighing);
    sweep_run_untimed(domain, &(struct sweep){.now = &solution->now,
                                              .state = solution->registers[1],
                                              .solve_faces = domain->kernels->vector_jumps,
                                              .task = weigh_block,
                                              .context = &weighing,
                                              .ignores_boundaries = true});
    domain_for_boundaries(domain, weigh_boundary, &weighing);
    struct exchange exchange;
    exact_sum_totals(weighing.sums, EXCHANGE_TERMS, exchange.of);
    return exchange;
}
