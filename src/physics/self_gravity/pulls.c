#include "src/physics/self_gravity/pulls.h"

#include <stdlib.h>

void pulls_init(struct pulls *pulls, const struct multigrid *multigrid, const struct domain *domain,
                struct pull_units units)
{
    const struct basis *basis = multigrid->basis;
    const int64_t lanes = domain->layout.lanes, size = lanes * basis->dimensions * basis->modes;
    *pulls = (struct pulls){.units = units,
                            .lanes = lanes,
                            .pattern_size = size,
                            .batches = domain->batches,
                            .patterns = allocate(PATTERNS * domain->batches * size, sizeof(float)),
                            .momentum =
                                allocate(domain->batches * MAX_DIMENSIONS * lanes, sizeof(double))};
    bridge_init(&pulls->bridge, multigrid, &domain->mesh);
}

void pulls_free(struct pulls *pulls)
{
    bridge_free(&pulls->bridge);
    free(pulls->patterns);
    free(pulls->momentum);
    *pulls = (struct pulls){0};
}

static float *pattern_of(const struct pulls *pulls, enum pattern pattern, int64_t batch)
{
    return pulls->patterns + (pattern * pulls->batches + batch) * pulls->pattern_size;
}

static double *momentum_of(const struct pulls *pulls, int64_t batch)
{
    return pulls->momentum + batch * MAX_DIMENSIONS * pulls->lanes;
}

void pulls_take(struct pulls *pulls, struct multigrid *multigrid, enum pattern pattern, int axis)
{
    const int64_t lanes = pulls->lanes, modes = pulls->bridge.modes, size = modes * lanes;
    const double factor =
        -(pattern == PATTERN_RATE ? pulls->units.time : 1.0) / pulls->units.potential;
    bridge_fetch(&pulls->bridge, multigrid->result);
#pragma omp parallel for if (pulls->bridge.cells > CELLS_WORTH_THREADS)
    for (int64_t batch = 0; batch < pulls->batches; batch++) {
        float *kept = pattern_of(pulls, pattern, batch) + axis * size, fresh[MAX_MODES * MAX_LANES];
        float *change = pattern_of(pulls, PATTERN_CHANGE, batch) + axis * size;
        float *target = pattern == PATTERN_RATE ? fresh : kept;
        for (int64_t lane = 0; lane < lanes; lane++) {
            const double *cell =
                bridge_cell(&pulls->bridge, multigrid->result, batch * lanes + lane);
            for (int64_t m = 0; m < modes; m++)
                target[m * lanes + lane] = (float)(factor * cell[m]);
        }
        if (pattern != PATTERN_RATE)
            continue;
#pragma omp simd
        for (int64_t n = 0; n < size; n++) {
            change[n] = fresh[n] - kept[n];
            kept[n] = fresh[n];
        }
    }
}

void pulls_add_rate(const struct pulls *pulls, const struct term_batch *batch)
{
    const struct domain *domain = &batch->solution->domain;
    const struct pull_units units = pulls->units;
    const struct pull pull = {
        {pattern_of(pulls, PATTERN_VALUE, batch->batch),
         pattern_of(pulls, PATTERN_RATE, batch->batch)},
        {units.potential, units.potential * (batch->now->time - pulls->time) / units.time},
        momentum_of(pulls, batch->batch),
        batch->weight};
    domain->kernels->add_pull(domain->scheme, batch->cells, &pull, batch->rates);
}

void pulls_kick(const struct pulls *pulls, const struct part *part, double squared_time)
{
    const struct domain *domain = &part->solution->domain;
    const double duration = sqrt(squared_time);
#pragma omp parallel for if (pulls->bridge.cells > CELLS_WORTH_THREADS)
    for (int64_t batch = 0; batch < pulls->batches; batch++) {
        const float *change = pattern_of(pulls, PATTERN_CHANGE, batch);
        const struct pull pull = {{change, change},
                                  {pulls->units.potential * duration / pulls->units.time, 0.0},
                                  momentum_of(pulls, batch),
                                  duration};
        domain->kernels->kick(domain->scheme, domain_cell_sizes(domain, batch), &pull,
                              storage_batch(domain, part->state, batch));
    }
}

void pulls_begin_try(struct pulls *pulls, double time)
{
    pulls->time = time;
    memset(pulls->momentum, 0,
           (size_t)(pulls->batches * MAX_DIMENSIONS * pulls->lanes) * sizeof(double));
}

void pulls_sum_momentum(const struct pulls *pulls, const struct domain *domain,
                        struct exact_sum *sums)
{
    for (int64_t batch = 0; batch < pulls->batches; batch++)
        for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++)
            exact_sum_add_each(
                sums, MAX_DIMENSIONS, momentum_of(pulls, batch) + lane, (int)pulls->lanes,
                grid_cell_volume(&domain->mesh.grid,
                                 domain->mesh.leaves[batch * pulls->lanes + lane].level));
}

void pulls_get_mean(const struct pulls *pulls, const struct domain *domain, int64_t cell,
                    double acceleration[3])
{
    const float *first =
        pattern_of(pulls, PATTERN_VALUE, cell / pulls->lanes) + cell % pulls->lanes;
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        acceleration[axis] = axis < domain->mesh.grid.dimensions
                                 ? pulls->units.potential *
                                       first[axis * pulls->bridge.modes * pulls->lanes] /
                                       domain->cell_size[cell]
                                 : 0.0;
}
