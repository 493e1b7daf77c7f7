#include "src/diagnostics/norms.h"

#include "src/dg/integrals.h"
#include "src/dg/projection/fine_quadrature.h"
#include "src/dg/storage.h"

enum { FIRST_L1 = 0, FIRST_L2 = GAS_STATE_NUMBERS, MEANS = 2 * GAS_STATE_NUMBERS };

struct comparison {
    const struct solution *solution;
    struct fine_quadrature quadrature;
};

static void compare_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct comparison *comparison = context;
    const struct solution *solution = comparison->solution;
    const struct domain *domain = &solution->domain;
    const struct fine_quadrature *quadrature = &comparison->quadrature;
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        const int64_t cell = batch * domain->layout.lanes + lane;
        double coefficients[MAX_ROWS * MAX_MODES];
        double values[MAX_SAMPLES * MAX_ROWS];
        double position[MAX_SAMPLES][MAX_DIMENSIONS];
        storage_get_cell(domain, solution->registers[0], cell, coefficients);
        fine_quadrature_evaluate(quadrature, coefficients, values);
        fine_quadrature_positions(quadrature, &domain->mesh.grid, domain->mesh.leaves[cell],
                                  position);
        struct samples found, exact;
        samples_from_conserved(&solution->scheme, values, quadrature->points, &found);
        setup_exact_states(&solution->setup, quadrature->points, position, solution->now.time,
                           &exact);
        for (int v = 0; v < GAS_STATE_NUMBERS; v++) {
            double l1 = 0.0, l2 = 0.0;
#pragma omp simd reduction(+ : l1, l2)
            for (int q = 0; q < quadrature->points; q++) {
                const double difference = found.number[v][q] - exact.number[v][q];
                l1 += quadrature->weight[q] * fabs(difference);
                l2 += quadrature->weight[q] * difference * difference;
            }
            means[FIRST_L1 + v][lane] = l1;
            means[FIRST_L2 + v][lane] = l2;
        }
    }
}

struct error_norms norms_measure(struct solution *solution)
{
    struct comparison comparison = {.solution = solution};
    fine_quadrature_init(&comparison.quadrature, &solution->scheme);
    double means[MEANS];
    integrals_box_means(&solution->domain, MEANS, compare_batch, &comparison, means);
    struct error_norms norms;
    for (int v = 0; v < GAS_STATE_NUMBERS; v++) {
        norms.l1[v] = means[FIRST_L1 + v];
        norms.l2[v] = sqrt(means[FIRST_L2 + v]);
    }
    return norms;
}
