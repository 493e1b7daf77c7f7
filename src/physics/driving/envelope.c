#include "src/physics/driving/envelope.h"

#include <mpi.h>
#include <stdlib.h>

#include "src/dg/batch_points.h"
#include "src/dg/integrals.h"
#include "src/problems/formulas.h"

/* Of the peak. The square of anything less would underflow in single precision, which is slow. */
#define LEAST_VALUE 1e-12

/* The most that any point has of these. */
enum { PEAK, IS_NEGATIVE, IS_NOT_FINITE, FINDINGS };

/* Fills [batch][point][lane]. */
static void evaluate(const struct solution *solution, double *values, double found[FINDINGS])
{
    const struct domain *domain = &solution->domain;
    const int64_t lanes = domain->layout.lanes, points = solution->scheme.basis.points;
    double own[FINDINGS] = {0};
#pragma omp parallel for reduction(max : own)
    for (int64_t n = 0; n < domain->batches * lanes; n++) {
        double x[MAX_POINTS][MAX_DIMENSIONS], at[MAX_POINTS];
        points_of_cell(domain, n < domain->mesh.count ? n : domain->mesh.count - 1, x);
        formulas_evaluate_each(solution->setup.formulas, (int)points, x, FORMULA_ENVELOPE, 1, at,
                               points);
        for (int q = 0; q < points; q++) {
            values[(n / lanes * points + q) * lanes + n % lanes] = at[q];
            own[PEAK] = fmax(own[PEAK], at[q]);
            own[IS_NEGATIVE] = fmax(own[IS_NEGATIVE], -at[q]);
            own[IS_NOT_FINITE] = fmax(own[IS_NOT_FINITE], !isfinite(at[q]));
        }
    }
    MPI_Allreduce(own, found, FINDINGS, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
}

enum { COVERED_VOLUME, COVERED_MASS, WHOLE_MASS, COVERINGS };

struct covering {
    const struct envelope *envelope;
    const struct solution *solution;
};

static void cover_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct covering *covering = context;
    const struct domain *domain = &covering->solution->domain;
    const struct basis *basis = &domain->scheme->basis;
    const float *values = envelope_of_batch(covering->envelope, domain, batch);
    const struct stored *cells = storage_batch(domain, covering->solution->registers[0], batch);
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        for (int q = 0; q < basis->points; q++)
            means[COVERED_VOLUME][lane] +=
                basis->point_weight[q] * values[q * domain->layout.lanes + lane];
        means[WHOLE_MASS][lane] = storage_get(domain->scheme, cells, lane, RHO);
        means[COVERED_MASS][lane] = means[COVERED_VOLUME][lane] * means[WHOLE_MASS][lane];
    }
}

static void cover(const struct envelope *envelope, struct solution *solution,
                  double means[COVERINGS])
{
    integrals_box_means(&solution->domain, COVERINGS, cover_batch,
                        &(struct covering){envelope, solution}, means);
}

double envelope_mass_share(const struct envelope *envelope, struct solution *solution)
{
    double means[COVERINGS];
    cover(envelope, solution, means);
    return means[COVERED_MASS] / means[WHOLE_MASS];
}

/* In less than a cell, the force would be all mean, which is taken out. */
static bool is_too_small(const struct envelope *envelope, struct solution *solution)
{
    const struct grid *grid = &solution->config->grid;
    double means[COVERINGS];
    cover(envelope, solution, means);
    return means[COVERED_VOLUME] * grid_volume(grid) < grid_cell_volume(grid, grid->levels);
}

void envelope_update(struct envelope *envelope, struct solution *solution)
{
    if (!config_confines_driving(solution->config))
        return;
    const struct domain *domain = &solution->domain;
    const int64_t count = domain->batches * domain->layout.lanes * solution->scheme.basis.points;
    double *values = reallocate(NULL, count + 1, sizeof *values), found[FINDINGS];
    evaluate(solution, values, found);
    free(envelope->values);
    envelope->values = reallocate(NULL, count + 1, sizeof *envelope->values);
#pragma omp parallel for
    for (int64_t n = 0; n < count; n++)
        envelope->values[n] =
            values[n] > LEAST_VALUE * found[PEAK] ? (float)(values[n] / found[PEAK]) : 0.0F;
    free(values);
    envelope->fault = found[IS_NOT_FINITE] > 0.0 ? "is not finite everywhere in the box"
                      : found[IS_NEGATIVE] > LEAST_VALUE * found[PEAK]
                          ? "is negative in a part of the box; take max(0, ...) of it"
                      : is_too_small(envelope, solution)
                          ? "covers less than a cell; widen it, or use more cells"
                          : NULL;
}

void envelope_free(struct envelope *envelope)
{
    free(envelope->values);
}
