#include "src/analysis/diagnostics.h"

#include <string.h>

#include "src/base/comm.h"
#include "src/discrete/integrals.h"
#include "src/sweep/boundary_hook.h"
#include "src/sweep/traces.h"

/* The sums start with the cell's rows. */
enum {
    SUM_KINETIC = MAX_ROWS,
    SUM_MAGNETIC,
    SUM_DIVERGENCE,
    SUM_NORMALIZED,
    SUM_SIGNED,
    SUM_INTERIOR,
    SUM_VOLUME,
    SUM_FLOORS,
    SUMS = SUM_FLOORS + FLOOR_TOTALS,
};

struct tally {
    const struct solver *solver;
    struct exact_sum sums[SUMS];
    double min_density, min_pressure;
    double *div_b_by_cell; /* or NULL */
};

static struct tally empty_tally(const struct solver *solver, double *div_b_by_cell)
{
    return (struct tally){.solver = solver,
                          .min_density = INFINITY,
                          .min_pressure = INFINITY,
                          .div_b_by_cell = div_b_by_cell};
}

static void tally_batch(int64_t batch, const struct cell_batch *cells, void *context)
{
    struct tally *tally = context;
    const struct domain *domain = &tally->solver->domain;
    struct cell_measures measures;
    domain->kernels->measure(domain->scheme, cells, &measures);
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        const int64_t cell = batch * domain->layout.lanes + lane;
        double term[SUMS] = {0};
        domain_get_means(domain, tally->solver->registers[0], cell, term);
        const double field =
            sqrt(term[B_X] * term[B_X] + term[B_Y] * term[B_Y] + term[B_Z] * term[B_Z]);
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
        for (int s = 0; s < SUM_FLOORS; s++)
            exact_sum_add(&tally->sums[s], volume * term[s]);
        tally->min_density = fmin(tally->min_density, measures.min_density[lane]);
        tally->min_pressure = fmin(tally->min_pressure, measures.min_pressure[lane]);
    }
}

static void tally_block(const struct block *block, void *context)
{
    struct tally *whole = context;
    const struct solver *solver = whole->solver;
    struct tally part = empty_tally(solver, whole->div_b_by_cell);
    domain_walk_block(&solver->domain, block, solver->registers[0],
                      solver->domain.kernels->face_jumps, tally_batch, &part);
#pragma omp critical(lodestone_merge)
    {
        for (int s = 0; s < SUM_FLOORS; s++)
            exact_sum_merge(&whole->sums[s], &part.sums[s]);
        whole->min_density = fmin(whole->min_density, part.min_density);
        whole->min_pressure = fmin(whole->min_pressure, part.min_pressure);
    }
}

static struct tally tally_rank(struct solver *solver, double *div_b_by_cell)
{
    struct tally tally = empty_tally(solver, div_b_by_cell);
    traces_start(&solver->domain, solver->registers[0]);
    traces_finish(&solver->domain);
    domain_for_blocks(&solver->domain, BLOCKS_ALL, tally_block, &tally);
    return tally;
}

double *diagnostics_div_b_by_cell(struct solver *solver)
{
    return tally_rank(solver, allocate(solver->domain.mesh.count, sizeof(double))).div_b_by_cell;
}

static void totals_of_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct solver *solver = context;
    const struct domain *domain = &solver->domain;
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        double u[MAX_ROWS] = {0};
        domain_get_means(domain, solver->registers[0], batch * domain->layout.lanes + lane, u);
        means[0][lane] = u[RHO];
        means[1][lane] = solver->scheme.eos.isothermal ? 1.0 : u[ENERGY];
    }
}

struct floor_shares diagnostics_floor_shares(struct solver *solver)
{
    struct exact_sum floors[FLOOR_TOTALS];
    memcpy(floors, solver->floors, sizeof floors);
    exact_sum_reduce(floors, FLOOR_TOTALS);
    const double count = exact_sum_value(&floors[FLOOR_COUNT]);
    if (count == 0.0)
        return (struct floor_shares){0};
    double means[2];
    integrals_box_means(&solver->domain, 2, totals_of_batch, solver, means);
    const double volume = grid_volume(&solver->domain.mesh.grid);
    return (struct floor_shares){
        count, fabs(exact_sum_value(&floors[FLOOR_MASS])) / (volume * means[0]),
        fabs(exact_sum_value(&floors[FLOOR_ENERGY])) / (volume * means[1])};
}

struct diagnostics diagnostics_measure(struct solver *solver)
{
    struct tally tally = tally_rank(solver, NULL);
    for (int i = 0; i < FLOOR_TOTALS; i++)
        tally.sums[SUM_FLOORS + i] = solver->floors[i];
    exact_sum_reduce(tally.sums, SUMS);

    double sum[SUMS];
    for (int s = 0; s < SUMS; s++)
        sum[s] = exact_sum_value(&tally.sums[s]);
    struct diagnostics result = {
        .mass = sum[RHO],
        .momentum = {sum[MOM_X], sum[MOM_Y], sum[MOM_Z]},
        .energy = sum[ENERGY],
        .kinetic = sum[SUM_KINETIC],
        .magnetic = sum[SUM_MAGNETIC],
        .thermal = sum[ENERGY] - sum[SUM_KINETIC] - sum[SUM_MAGNETIC],
        .div_b = sum[SUM_DIVERGENCE] / sum[SUM_VOLUME],
        .div_b_normalized = sum[SUM_NORMALIZED] / sum[SUM_VOLUME],
        .div_b_signed = sum[SUM_SIGNED] / sum[SUM_VOLUME],
        .div_b_interior = sum[SUM_INTERIOR] / sum[SUM_VOLUME],
        .limited_fraction =
            (double)solver->survey.limited_cells / (double)solver->domain.mesh.total,
    };
    if (solver->scheme.eos.isothermal) {
        result.energy = result.kinetic + result.magnetic;
        result.thermal = 0.0;
    }
    for (int s = 0; s < solver->scheme.scalars; s++)
        result.scalars[s] = sum[scheme_gas_rows(&solver->scheme) + s];
    hooks_history(&solver->domain, solver->registers[0], result.columns);
    result.min_density = comm_min_real(tally.min_density);
    result.min_pressure = comm_min_real(tally.min_pressure);
    for (int i = 0; i < FLOOR_TOTALS; i++)
        result.floors[i] = sum[SUM_FLOORS + i];
    return result;
}
