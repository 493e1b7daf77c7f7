#include "src/physics/self_gravity/pulls.h"

#include <stdlib.h>

#include "src/util/abort.h"

enum { TALLY_BYTES = 4 * MAX_VECTOR_BYTES };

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
    if (!domain->scheme->equations.has_energy)
        return;
    pulls->unexplained = try_allocate_batches((domain->batches + 1) * TALLY_BYTES);
    if (!pulls->unexplained)
        abort_run("there is no memory for self-gravity");
    pulls->potential = allocate(domain->batches * basis->modes * lanes, sizeof(float));
}

void pulls_free(struct pulls *pulls)
{
    bridge_free(&pulls->bridge);
    free(pulls->patterns);
    free(pulls->momentum);
    free(pulls->unexplained);
    free(pulls->potential);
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

static void gather(const struct pulls *pulls, double *array, int64_t batch, double factor,
                   float *target)
{
    const int64_t lanes = pulls->lanes;
    for (int64_t lane = 0; lane < lanes; lane++) {
        const double *cell = bridge_cell(&pulls->bridge, array, batch * lanes + lane);
        for (int64_t m = 0; m < pulls->bridge.modes; m++)
            target[m * lanes + lane] = (float)(factor * cell[m]);
    }
}

void pulls_take_potential(struct pulls *pulls, struct multigrid *multigrid, enum pattern pattern,
                          double ahead)
{
    const int64_t size = pulls->bridge.modes * pulls->lanes;
    if (!pulls->potential)
        return;
    bridge_fetch(&pulls->bridge, multigrid->potential);
#pragma omp parallel for if (pulls->bridge.cells > CELLS_WORTH_THREADS)
    for (int64_t batch = 0; batch < pulls->batches; batch++) {
        float *kept = pulls->potential + batch * size, gain[MAX_MODES * MAX_LANES];
        const bool is_rate = pattern == PATTERN_RATE;
        gather(pulls, multigrid->potential, batch, (is_rate ? ahead : 1.0) / pulls->units.potential,
               is_rate ? gain : kept);
        for (int64_t n = 0; is_rate && n < size; n++)
            kept[n] += gain[n];
    }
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
        gather(pulls, multigrid->result, batch, factor, pattern == PATTERN_RATE ? fresh : kept);
        if (pattern != PATTERN_RATE)
            continue;
#pragma omp simd
        for (int64_t n = 0; n < size; n++) {
            change[n] = fresh[n] - kept[n];
            kept[n] = fresh[n];
        }
    }
}

static struct pull pull_after(const struct pulls *pulls, int64_t batch, double elapsed,
                              double duration)
{
    const struct pull_units units = pulls->units;
    return (struct pull){
        {pattern_of(pulls, PATTERN_VALUE, batch), pattern_of(pulls, PATTERN_RATE, batch)},
        {units.potential, units.potential * elapsed / units.time},
        momentum_of(pulls, batch),
        duration,
        pulls->unexplained ? pulls->unexplained + batch * TALLY_BYTES : NULL,
        pulls->potential ? pulls->potential + batch * pulls->bridge.modes * pulls->lanes : NULL};
}

/* Unless it is inlined, GCC takes this for idle and drops it. */
__attribute__((always_inline)) static inline void prefetch_batch(const struct pulls *pulls,
                                                                 int64_t batch)
{
    enum { LINE = 64 };
    if (batch == pulls->batches)
        return;
    for (int64_t n = 0; n < pulls->pattern_size; n += LINE / sizeof(float)) {
        __builtin_prefetch(pattern_of(pulls, PATTERN_VALUE, batch) + n, 0, 2);
        __builtin_prefetch(pattern_of(pulls, PATTERN_RATE, batch) + n, 0, 2);
    }
    for (int64_t n = 0; n < MAX_DIMENSIONS * pulls->lanes; n += LINE / sizeof(double))
        __builtin_prefetch(momentum_of(pulls, batch) + n, 1, 2);
}

void pulls_add_rate(const struct pulls *pulls, const struct term_batch *batch)
{
    const struct domain *domain = &batch->solution->domain;
    const struct pull pull =
        pull_after(pulls, batch->batch, batch->now->time - pulls->time, batch->weight);
    prefetch_batch(pulls, batch->batch + 1);
    domain->kernels->add_pull(domain->scheme, batch->cells, &pull, batch->rates);
}

void pulls_note_density(const struct pulls *pulls, const struct solution *solution)
{
    const struct domain *domain = &solution->domain;
    if (!pulls->unexplained)
        return;
#pragma omp parallel for if (pulls->bridge.cells > CELLS_WORTH_THREADS)
    for (int64_t batch = 0; batch < pulls->batches; batch++) {
        const struct pull pull = pull_after(pulls, batch, 0.0, 0.0);
        domain->kernels->note_density(domain->scheme, &pull,
                                      storage_batch(domain, solution->registers[0], batch));
    }
}

void pulls_pay_for_lifting(const struct pulls *pulls, const struct domain *domain,
                           struct stored *result)
{
    if (!pulls->unexplained)
        return;
#pragma omp parallel for if (pulls->bridge.cells > CELLS_WORTH_THREADS)
    for (int64_t batch = 0; batch < pulls->batches; batch++) {
        const struct pull pull = pull_after(pulls, batch, 0.0, 0.0);
        domain->kernels->pay_for_lifting(domain->scheme, &pull,
                                         storage_batch(domain, result, batch));
    }
}

void pulls_kick(const struct pulls *pulls, const struct part *part, double squared_time)
{
    const struct domain *domain = &part->solution->domain;
    const double duration = sqrt(squared_time);
#pragma omp parallel for if (pulls->bridge.cells > CELLS_WORTH_THREADS)
    for (int64_t batch = 0; batch < pulls->batches; batch++) {
        const float *change = pattern_of(pulls, PATTERN_CHANGE, batch);
        const struct pull pull = {.pattern = {change, change},
                                  .weight = {pulls->units.potential * duration / pulls->units.time},
                                  .momentum = momentum_of(pulls, batch),
                                  .duration = duration};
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
