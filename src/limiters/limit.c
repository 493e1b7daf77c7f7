#include "src/limiters/limit.h"

#include "src/dg/blocks.h"
#include "src/dg/storage.h"
#include "src/dg/sweep/neighbour_means.h"
#include "src/util/machine/phases.h"

struct limiting {
    const struct domain *domain;
    const struct stage_parameters *now;
    struct stored *state;
    bool with_slopes;
    int64_t changed;
};

unsigned limit_positivity(const struct domain *domain, const struct stage_parameters *now,
                          struct stored *coefficients, int64_t batch, unsigned adiabatic)
{
    unsigned split_faces[MAX_FACES] = {0};
    for (int lane = 0; domain->limiting.child_means_at[batch] >= 0 && lane < domain->layout.lanes;
         lane++) {
        const int64_t cell = layout_cell_in_lane(domain->layout, domain->mesh.count, batch, lane);
        for (int face = 0; face < domain->neighbours.faces; face++)
            if (neighbour_across(&domain->neighbours, cell, face).relation == NEIGHBOUR_FINER)
                split_faces[face] |= 1U << lane;
    }
    return domain->kernels->limit_positivity(domain->scheme, now, coefficients, split_faces,
                                             adiabatic);
}

static bool bounds_scalars(const struct scheme *scheme)
{
    return scheme->scalars > 0 && scheme_damps_modes(scheme);
}

unsigned limit_points(const struct domain *domain, const struct stage_parameters *now,
                      int64_t batch, const struct cell_batch *cells, struct stored *coefficients)
{
    unsigned changed = 0;
    if (domain->limiting.pending[batch] & PENDING_POSITIVITY)
        changed = limit_positivity(domain, now, coefficients, batch, 0);
    if (bounds_scalars(domain->scheme))
        changed |= domain->kernels->bound_scalars(domain->scheme, now, cells, coefficients);
    return changed;
}

static bool is_waiting(const struct limiting *limiting, int64_t batch)
{
    return bounds_scalars(limiting->domain->scheme) ||
           limiting->domain->limiting.pending[batch] &
               (limiting->with_slopes ? ~0U : PENDING_POSITIVITY);
}

/* Finds the next batch that waits for a limiter, and sends for all that it will read. */
static int64_t look_ahead(const struct limiting *limiting, int64_t batch, int64_t end,
                          struct neighbourhood *near)
{
    const struct domain *domain = limiting->domain;
    while (batch < end && !is_waiting(limiting, batch))
        batch++;
    if (batch == end)
        return end;
    storage_prefetch_batch(domain, storage_batch(domain, limiting->state, batch));
    __builtin_prefetch(domain_cell_sizes(domain, batch));
    neighbour_means_of_batch(
        domain, limiting->now, limiting->state, batch,
        limiting->with_slopes ? limiting->domain->limiting.pending[batch] & PENDING_SLOPES : 0,
        near);
    neighbour_means_prefetch(domain, batch, near);
    return batch;
}

static unsigned limit_batch(const struct limiting *limiting, int64_t batch,
                            const struct neighbourhood *near)
{
    const struct domain *domain = limiting->domain;
    const struct scheme *scheme = domain->scheme;
    const struct stage_parameters *now = limiting->now;
    struct stored *coefficients = storage_batch(domain, limiting->state, batch);
    const unsigned changed =
        near->means.steep_axes
            ? domain->kernels->limit_slopes(scheme, now, coefficients,
                                            domain_cell_sizes(domain, batch), &near->means)
            : 0;
    if (!changed)
        return limit_points(domain, now, batch, NULL, coefficients);
    const bool may_be_negative =
        scheme->positivity && domain->kernels->may_be_negative(scheme, now, coefficients);
    return changed | (may_be_negative ? limit_positivity(domain, now, coefficients, batch, 0) : 0);
}

/* Neighbours read only this block's means, which no limiter writes. */
static void limit_block(const struct block *block, void *context)
{
    struct limiting *limiting = context;
    const int64_t end = block->first_batch + block->batches;
    struct neighbourhood near[2];
    int64_t count = 0;
    int64_t batch = look_ahead(limiting, block->first_batch, end, &near[0]);
    for (int turn = 0; batch < end; turn = !turn) {
        const int64_t next = look_ahead(limiting, batch + 1, end, &near[!turn]);
        count +=
            domain_count_cells(limiting->domain, batch, limit_batch(limiting, batch, &near[turn]));
        batch = next;
    }
#pragma omp atomic
    limiting->changed += count;
}

int64_t limit_state(struct domain *domain, const struct stage_parameters *now, struct stored *state,
                    bool with_slopes)
{
    const bool needs_means = with_slopes && scheme_limits_slopes(domain->scheme);
    struct limiting limiting = {domain, now, state, needs_means, 0};
    if (domain->scheme->basis.order == 1)
        return 0;

    phase_enter(PHASE_HALO);
    if (needs_means)
        neighbour_means_start(domain, state);
    phase_enter(PHASE_LIMIT);
    domain_for_blocks(domain, BLOCKS_INTERIOR, limit_block, &limiting);
    phase_enter(PHASE_HALO);
    halo_finish(&domain->halo);
    phase_enter(PHASE_LIMIT);
    domain_for_blocks(domain, BLOCKS_WITH_REMOTE_FACE, limit_block, &limiting);
    return limiting.changed;
}
