#include "src/analysis/pdf.h"

#include "src/base/comm.h"
#include "src/discrete/integrals.h"
#include "src/discrete/storage.h"

/* The bins of a uniform gas. */
#define LEAST_WIDTH 1e-9

struct densities {
    double at[MAX_POINTS * MAX_LANES];
};

struct binning {
    const struct solution *solution;
    double least, width; /* of the density, and of a bin in its logarithm */
};

/* Without the positivity limiter, a point may have less than the floor. */
static void find_densities(const struct solution *solution, int64_t batch,
                           struct densities *densities)
{
    const struct domain *domain = &solution->domain;
    domain->kernels->to_points(domain->scheme, storage_batch(domain, solution->registers[0], batch),
                               1, densities->at);
    for (int n = 0; n < domain->scheme->basis.points * domain->layout.lanes; n++)
        densities->at[n] = fmax(densities->at[n], solution->now.density_floor);
}

static void bin_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct binning *binning = context;
    const struct basis *basis = &binning->solution->scheme.basis;
    const int lanes = binning->solution->domain.layout.lanes;
    struct densities densities;
    find_densities(binning->solution, batch, &densities);
    for (int n = 0; n < basis->points * lanes; n++) {
        const int bin =
            (int)fmin(log(densities.at[n] / binning->least) / binning->width, PDF_BINS - 1);
        means[bin][n % lanes] += basis->point_weight[n / lanes];
        means[PDF_BINS + bin][n % lanes] += basis->point_weight[n / lanes] * densities.at[n];
    }
}

struct pdf pdf_measure(struct solution *solution)
{
    double least = INFINITY;
    double most = 0.0;
#pragma omp parallel for reduction(min : least) reduction(max : most)
    for (int64_t batch = 0; batch < solution->domain.batches; batch++) {
        struct densities densities;
        find_densities(solution, batch, &densities);
        for (int n = 0; n < solution->scheme.basis.points * solution->domain.layout.lanes; n++) {
            least = fmin(least, densities.at[n]);
            most = fmax(most, densities.at[n]);
        }
    }
    struct binning binning = {solution, comm_min_real(least), 0.0};
    binning.width = fmax(log(comm_max_real(most) / binning.least) / PDF_BINS, LEAST_WIDTH);
    double shares[2 * PDF_BINS];
    integrals_box_means(&solution->domain, 2 * PDF_BINS, bin_batch, &binning, shares);

    double density = 0.0;
    for (int bin = 0; bin < PDF_BINS; bin++)
        density += shares[PDF_BINS + bin];
    struct pdf pdf = {.start = log(binning.least / density), .width = binning.width};
    for (int bin = 0; bin < PDF_BINS; bin++) {
        pdf.by_volume[bin] = shares[bin] / pdf.width;
        pdf.by_mass[bin] = shares[PDF_BINS + bin] / (density * pdf.width);
    }
    return pdf;
}
