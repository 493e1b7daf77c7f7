#include "src/solver/limit.h"

#include <stdalign.h>

#include "src/solver/neighbour_means.h"

/* Batches between a prefetch and its use; far enough to serve the nearest neighbours too. */
enum { LOOK_AHEAD = 8 };

struct limiting {
    struct solver *solver;
    double *state;
    bool with_slopes;
    int64_t changed;
};

static unsigned limit_slopes(const struct domain *domain, double *state, int64_t batch)
{
    alignas(64) double neighbour_means[MAX_FACES * MAX_ROWS * MAX_LANES];
    neighbour_means_of_batch(domain, state, batch, neighbour_means);
    return domain->kernels->limit_slopes(domain->scheme,
                                         state + layout_batch_offset(domain->layout, batch),
                                         domain_cell_sizes(domain, batch), neighbour_means);
}

static unsigned limit_positivity(const struct domain *domain, double *weights, int64_t batch)
{
    unsigned split_faces[MAX_FACES] = {0};
    for (int lane = 0; domain->neighbours.finer.count > 0 && lane < domain->layout.lanes; lane++) {
        const int64_t cell = layout_cell_in_lane(domain->layout, domain->mesh.count, batch, lane);
        for (int face = 0; face < domain->neighbours.faces; face++)
            if (neighbour_across(&domain->neighbours, cell, face).relation == NEIGHBOUR_FINER)
                split_faces[face] |= 1U << lane;
    }
    return domain->kernels->limit_positivity(domain->scheme, weights, split_faces);
}

/* Neighbours read only this block's means, which no limiter writes. */
static void limit_block(const struct block *block, void *context)
{
    struct limiting *limiting = context;
    const struct domain *domain = &limiting->solver->domain;
    int64_t count = 0;
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++) {
        const unsigned pending = limiting->solver->pending[batch];
        double *weights = limiting->state + layout_batch_offset(domain->layout, batch);
        if (batch + LOOK_AHEAD < domain->batches && limiting->solver->pending[batch + LOOK_AHEAD])
            domain_prefetch_batch(domain,
                                  weights + layout_batch_offset(domain->layout, LOOK_AHEAD));
        unsigned changed = limiting->with_slopes && pending & PENDING_SLOPES
                               ? limit_slopes(domain, limiting->state, batch)
                               : 0;
        const bool may_be_negative =
            changed ? domain->scheme->positivity &&
                          domain->kernels->may_be_negative(domain->scheme, weights)
                    : pending & PENDING_POSITIVITY;
        if (may_be_negative)
            changed |= limit_positivity(domain, weights, batch);
        count += __builtin_popcount(changed & ((1U << domain_filled_lanes(domain, batch)) - 1));
    }
#pragma omp atomic
    limiting->changed += count;
}

int64_t limit_state(struct solver *solver, double *state, bool with_slopes)
{
    struct domain *domain = &solver->domain;
    const bool needs_means = with_slopes && solver->scheme.limiter != LIMITER_NONE;
    struct limiting limiting = {solver, state, needs_means, 0};
    if (solver->scheme.basis.order == 1 || !(needs_means || solver->scheme.positivity))
        return 0;

    if (needs_means)
        neighbour_means_start(domain, state);
    solver_lap(solver, PHASE_HALO);
    domain_for_blocks(domain, BLOCKS_INTERIOR, limit_block, &limiting);
    solver_lap(solver, PHASE_LIMIT);
    halo_finish(&domain->halo);
    solver_lap(solver, PHASE_HALO);
    domain_for_blocks(domain, BLOCKS_WITH_REMOTE_FACE, limit_block, &limiting);
    solver_lap(solver, PHASE_LIMIT);
    return limiting.changed;
}
