#include "src/diagnostics/divergence_check.h"

#include "src/dg/integrals.h"
#include "src/dg/storage.h"
#include "src/dg/sweep/neighbour_means.h"
#include "src/diagnostics/diagnostics.h"

/* Shares of the gradient. Below the first nothing is looked into. Samples of a turbulent field have
 * under half of the second, and unrelated components twice that. */
#define HARMLESS_FRACTION 2e-3
#define MOST_FRACTION_IN_ARRAYS 0.1

/* The net fluxes of a function must exceed the error of their quadrature so many times. */
#define SIGNIFICANCE 3.0

/* Below this fraction of the field per cell, a divergence is round-off or a seed of noise. */
#define ROUND_OFF 1e-6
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

/* The mean of the field across a face, by Gauss's rule of n points. Both periodic boundaries of the
 * box are the low one, and any other side is seen from inside. */
static double flux_through(const struct setup *setup, struct leaf leaf, int face, int n)
{
    const struct grid *grid = setup->grid;
    const int axis = face_axis(face), count = (int)lround(pow(n, grid->dimensions - 1));
    const double size = grid_cell_size(grid, leaf.level), nudge = 1e-9;
    double centre[MAX_DIMENSIONS], x[MAX_SAMPLES][MAX_DIMENSIONS], weight[MAX_SAMPLES], flux = 0.0;
    struct leaf across = leaf;
    const bool is_from_beyond = face_side(face) == HIGH && leaf_across(grid, leaf, face, &across);
    leaf_centre(grid, is_from_beyond ? across : leaf, centre);
    centre[axis] += (face_side(face) == HIGH && !is_from_beyond ? 1 : -1) * (0.5 - nudge) * size;
    for (int q = 0; q < count; q++) {
        memcpy(x[q], centre, sizeof centre);
        weight[q] = 1.0;
        for (int which = 0, rest = q; which + 1 < grid->dimensions; which++, rest /= n) {
            x[q][tangent_axis(axis, which)] += 0.5 * size * gauss_point(n, rest % n).node;
            weight[q] *= gauss_point(n, rest % n).weight;
        }
    }
    struct samples samples;
    setup_initial_states(setup, count, x, &samples);
    for (int q = 0; q < count; q++)
        flux += weight[q] * samples.number[GAS_FIELD + axis][q];
    return flux;
}

enum { NET_FLUX, FLUX_ERROR, FLUX_MEANS };

/* A second rule tells how far the first may be off. */
static void fluxes_of_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct domain *domain = context;
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        const struct leaf leaf = domain->mesh.leaves[batch * domain->layout.lanes + lane];
        const double size = domain_cell_sizes(domain, batch)[lane];
        double net = 0.0;
        for (int face = 0; face < domain->neighbours.faces; face++) {
            const double flux = flux_through(domain->setup, leaf, face, MAX_GAUSS_POINTS);
            net += face_side(face) == HIGH ? flux : -flux;
            means[FLUX_ERROR][lane] +=
                fabs(flux - flux_through(domain->setup, leaf, face, 5)) / size;
        }
        means[NET_FLUX][lane] = fabs(net) / size;
    }
}

bool divergence_check(struct solution *solution, struct error *error)
{
    const struct problem_settings *problem = &solution->config->problem;
    if (!PROBLEMS[problem->name]->is_users_own || !solution->scheme.equations.has_field ||
        problem->monopoles)
        return true;
    double divergence = diagnostics_measure(solution).div_b_signed, means[MEANS];
    neighbour_means_exchange(&solution->domain, solution->registers[0]);
    integrals_box_means(&solution->domain, MEANS, gradient_of_batch, solution, means);
    const bool is_function = !solution->setup.texels[0];
    double allowed =
        (is_function ? HARMLESS_FRACTION : MOST_FRACTION_IN_ARRAYS) * means[GRADIENT] +
        (solution->scheme.is_single ? SINGLE_ROUND_OFF : ROUND_OFF) * means[FIELD_PER_CELL];
    if (is_function && divergence > allowed) {
        double fluxes[FLUX_MEANS];
        integrals_box_means(&solution->domain, FLUX_MEANS, fluxes_of_batch, &solution->domain,
                            fluxes);
        divergence = fluxes[NET_FLUX];
        allowed += SIGNIFICANCE * fluxes[FLUX_ERROR];
    }
    return !(divergence > allowed) ||
           fail(error, STATUS_BAD_INPUT,
                "the initial field is not divergence-free: its mean |div B| is %.3g, against a "
                "gradient of %.3g; check it, also across periodic sides, or give it by a vector "
                "potential, or set problem.monopoles = true",
                divergence, means[GRADIENT]);
}
