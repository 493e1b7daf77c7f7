#include "src/solver/norms.h"

#include "src/solver/sampler.h"

const char *const PRIMITIVE_NAMES[GAS_STATE_NUMBERS] = {"rho",      "v_x", "v_y", "v_z",
                                                        "pressure", "b_x", "b_y", "b_z"};

enum { SUM_L1 = 0, SUM_L2 = GAS_STATE_NUMBERS, SUM_VOLUME = 2 * GAS_STATE_NUMBERS, SUMS };

struct comparison {
    const struct solver *solver;
    struct sampler sampler;
    struct exact_sum sums[SUMS];
};

static void compare_cell(const struct comparison *comparison, int64_t cell, struct exact_sum *sums)
{
    const struct solver *solver = comparison->solver;
    const struct sampler *sampler = &comparison->sampler;
    const struct grid *grid = &solver->domain.mesh.grid;
    const struct leaf leaf = solver->domain.mesh.leaves[cell];
    double weights[MAX_ROWS * MAX_MODES];
    double values[MAX_SAMPLES * MAX_ROWS];
    double position[MAX_SAMPLES][MAX_DIMENSIONS];
    layout_get_cell(solver->domain.layout, solver->registers[0], cell, weights);
    sampler_evaluate(sampler, weights, values);
    sampler_positions(sampler, grid, leaf, position);

    double mean[SUMS] = {[SUM_VOLUME] = 1.0};
    for (int64_t q = 0; q < sampler->points; q++) {
        const struct numbers found = gas_to_numbers(
            gas_from_conserved(&values[q * solver->scheme.variables], solver->scheme.gamma));
        const struct numbers exact = gas_to_numbers(
            problem_exact_state(&solver->config->problem, grid, position[q], solver->time));
        for (int v = 0; v < GAS_STATE_NUMBERS; v++) {
            const double difference = found.value[v] - exact.value[v];
            mean[SUM_L1 + v] += sampler->weight[q] * fabs(difference);
            mean[SUM_L2 + v] += sampler->weight[q] * difference * difference;
        }
    }
    for (int s = 0; s < SUMS; s++)
        exact_sum_add(&sums[s], grid_cell_volume(grid, leaf.level) * mean[s]);
}

static void compare_block(const struct block *block, void *context)
{
    struct comparison *comparison = context;
    const struct domain *domain = &comparison->solver->domain;
    struct exact_sum sums[SUMS] = {0};
    const struct cell_range range = domain_block_cells(domain, block);
    for (int64_t cell = range.first; cell < range.end; cell++)
        compare_cell(comparison, cell, sums);
#pragma omp critical(lodestone_merge)
    for (int s = 0; s < SUMS; s++)
        exact_sum_merge(&comparison->sums[s], &sums[s]);
}

struct error_norms norms_measure(struct solver *solver)
{
    struct comparison comparison = {.solver = solver};
    sampler_init(&comparison.sampler, &solver->scheme);
    domain_for_blocks(&solver->domain, BLOCKS_ALL, compare_block, &comparison);
    exact_sum_reduce(comparison.sums, SUMS);
    const double volume = exact_sum_value(&comparison.sums[SUM_VOLUME]);
    struct error_norms norms;
    for (int v = 0; v < GAS_STATE_NUMBERS; v++) {
        norms.l1[v] = exact_sum_value(&comparison.sums[SUM_L1 + v]) / volume;
        norms.l2[v] = sqrt(exact_sum_value(&comparison.sums[SUM_L2 + v]) / volume);
    }
    return norms;
}
