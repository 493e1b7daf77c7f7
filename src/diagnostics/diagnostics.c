#include "src/diagnostics/diagnostics.h"

#include "src/dg/storage.h"
#include "src/dg/sweep/sweep.h"
#include "src/util/comm.h"
#include "src/util/exact_sum.h"

/* The sums start with the cell's rows. */
enum {
    SUM_KINETIC = MAX_ROWS,
    SUM_MAGNETIC,
    SUM_DIVERGENCE,
    SUM_NORMALIZED,
    SUM_SIGNED,
    SUM_INTERIOR,
    SUM_VOLUME,
    SUMS,
};

struct tally {
    const struct solution *solution;
    struct exact_sum sums[SUMS];
    double min_density, min_pressure;
    double *div_b_by_cell; /* or NULL */
};

static struct tally empty_tally(const struct solution *solution, double *div_b_by_cell)
{
    return (struct tally){.solution = solution,
                          .min_density = INFINITY,
                          .min_pressure = INFINITY,
                          .div_b_by_cell = div_b_by_cell};
}

static void tally_batch(struct tally *tally, int64_t batch, const struct cell_batch *cells)
{
    const struct domain *domain = &tally->solution->domain;
    struct cell_measures measures;
    domain->kernels->measure(domain->scheme, cells, &measures);
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        const int64_t cell = batch * domain->layout.lanes + lane;
        double term[SUMS] = {0};
        storage_get_means(domain, tally->solution->registers[0], cell, term);
        const double field =
            domain->scheme->equations.has_field
                ? sqrt(term[B_X] * term[B_X] + term[B_Y] * term[B_Y] + term[B_Z] * term[B_Z])
                : 0.0;
        term[SUM_KINETIC] = measures.kinetic[lane];
        term[SUM_MAGNETIC] = measures.magnetic[lane];
        term[SUM_INTERIOR] = measures.interior_divergence[lane];
        term[SUM_DIVERGENCE] = term[SUM_INTERIOR] + measures.jump_divergence[lane];
        if (tally->div_b_by_cell)
            tally->div_b_by_cell[cell] = term[SUM_DIVERGENCE];
        term[SUM_NORMALIZED] =
            field > 0.0 ? term[SUM_DIVERGENCE] * cells->cell_size[lane] / field : 0.0;
        term[SUM_SIGNED] = fabs(measures.signed_divergence[lane]);
        term[SUM_VOLUME] = 1.0;
        const double volume = grid_cell_volume(&domain->mesh.grid, domain->mesh.leaves[cell].level);
        exact_sum_add_each(tally->sums, domain->scheme->variables, term, 1, volume);
        exact_sum_add_each(tally->sums + MAX_ROWS, SUMS - MAX_ROWS, term + MAX_ROWS, 1, volume);
        tally->min_density = fmin(tally->min_density, measures.min_density[lane]);
        tally->min_pressure = fmin(tally->min_pressure, measures.min_pressure[lane]);
    }
}

static void tally_block(struct walk *walk, void *context)
{
    struct tally *whole = context;
    const struct solution *solution = whole->solution;
    struct tally part = empty_tally(solution, whole->div_b_by_cell);
    while (walk_next(walk))
        tally_batch(&part, walk->batch, &walk->cells);
#pragma omp critical(lodestone_merge)
    {
        for (int s = 0; s < SUMS; s++)
            exact_sum_merge(&whole->sums[s], &part.sums[s]);
        whole->min_density = fmin(whole->min_density, part.min_density);
        whole->min_pressure = fmin(whole->min_pressure, part.min_pressure);
    }
}

static struct tally tally_rank(struct solution *solution, double *div_b_by_cell)
{
    struct tally tally = empty_tally(solution, div_b_by_cell);
    sweep_run_untimed(&solution->domain, &(struct sweep){&solution->now, solution->registers[0],
                                                         solution->domain.kernels->face_jumps,
                                                         tally_block, &tally, NULL, false});
    return tally;
}

double *diagnostics_div_b_by_cell(struct solution *solution)
{
    return tally_rank(solution, allocate(solution->domain.mesh.count, sizeof(double)))
        .div_b_by_cell;
}

struct diagnostics diagnostics_measure(struct solution *solution)
{
    struct tally tally = tally_rank(solution, NULL);
    exact_sum_reduce(tally.sums, SUMS);

    double sum[SUMS];
    for (int s = 0; s < SUMS; s++)
        sum[s] = exact_sum_value(&tally.sums[s]);
    const double energy = sum[scheme_energy_row(&solution->scheme)];
    struct diagnostics result = {
        .mass = sum[RHO],
        .momentum = {sum[MOM_X], sum[MOM_Y], sum[MOM_Z]},
        .energy = energy,
        .kinetic = sum[SUM_KINETIC],
        .magnetic = sum[SUM_MAGNETIC],
        .thermal = energy - sum[SUM_KINETIC] - sum[SUM_MAGNETIC],
        .div_b = sum[SUM_DIVERGENCE] / sum[SUM_VOLUME],
        .div_b_normalized = sum[SUM_NORMALIZED] / sum[SUM_VOLUME],
        .div_b_signed = sum[SUM_SIGNED] / sum[SUM_VOLUME],
        .div_b_interior = sum[SUM_INTERIOR] / sum[SUM_VOLUME],
    };
    if (!solution->scheme.equations.has_energy) {
        result.energy = result.kinetic + result.magnetic;
        result.thermal = 0.0;
    }
    if (solution->scheme.has_dual_energy) {
        result.energy += sum[scheme_dual_row(&solution->scheme, DUAL_RESIDUAL)];
        result.thermal = sum[scheme_dual_row(&solution->scheme, DUAL_THERMAL)];
    }
    for (int s = 0; s < solution->scheme.scalars; s++)
        result.scalars[s] = sum[scheme_gas_rows(&solution->scheme) + s];
    result.min_density = comm_min_real(tally.min_density);
    result.min_pressure = comm_min_real(tally.min_pressure);
    return result;
}
