#include "src/analysis/divergence_check.h"

#include "src/analysis/diagnostics.h"
#include "src/base/comm.h"
#include "src/discrete/integrals.h"
#include "src/discrete/storage.h"
#include "src/sweep/neighbour_means.h"

/* A resolved field gives far less than this, and so does one with only a few oblique jumps. */
#define SUSPECT_SHARE 0.05

/* Below this share of the field per cell, a divergence is round-off. */
#define ROUND_OFF 1e-9
#define SINGLE_ROUND_OFF 1e-5

enum { GRADIENT, FIELD_PER_CELL, MEANS };

/* The gradient is the sum of every |dB_i / dx_j|, which bounds |div B|. */
static void gradient_of_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct solution *solution = context;
    const struct domain *domain = &solution->domain;
    const int lanes = domain->layout.lanes;
    struct neighbourhood near;
    neighbour_means_of_batch(domain, &solution->now, solution->registers[0], batch, ALL_AXES,
                             &near);
    for (int lane = 0; lane < lanes; lane++) {
        const double size = domain_cell_sizes(domain, batch)[lane];
        double own[MAX_ROWS] = {0};
        storage_get_means(domain, solution->registers[0], batch * lanes + lane, own);
        for (int row = B_X; row <= B_Z; row++) {
            means[FIELD_PER_CELL][lane] += fabs(own[row]) / size;
            for (int face = 0; face < domain->neighbours.faces; face++) {
                const double other = neighbour_mean(&near, face, row, lane);
                means[GRADIENT][lane] += 0.5 * fabs(other - own[row]) / size;
            }
        }
    }
}

void divergence_check(struct solution *solution)
{
    const double divergence = diagnostics_measure(solution).div_b_signed;
    double means[MEANS];
    neighbour_means_exchange(&solution->domain, solution->registers[0]);
    integrals_box_means(&solution->domain, MEANS, gradient_of_batch, solution, means);
    if (divergence >
        SUSPECT_SHARE * means[GRADIENT] +
            (solution->scheme.is_single ? SINGLE_ROUND_OFF : ROUND_OFF) * means[FIELD_PER_CELL])
        comm_warn("the initial field is not divergence-free: its mean |div B| is %.3g, against a "
                  "gradient of %.3g. Check it, also across periodic sides and walls",
                  divergence, means[GRADIENT]);
}
