#include "src/diagnostics/statistics/pdf.h"

#include "src/dg/integrals.h"
#include "src/diagnostics/physical.h"
#include "src/util/comm.h"

/* The bins of a uniform gas. */
#define LEAST_WIDTH 1e-9

struct binning {
    const struct solution *solution;
    double least, width; /* of the density, and of a bin in its logarithm */
};

static void bin_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct binning *binning = context;
    const struct basis *basis = &binning->solution->scheme.basis;
    const int lanes = binning->solution->domain.layout.lanes;
    double densities[MAX_POINTS * MAX_LANES];
    physical_points(binning->solution, batch, 1, densities);
    for (int n = 0; n < basis->points * lanes; n++) {
        const int bin =
            (int)fmin(log(densities[n] / binning->least) / binning->width, PDF_BINS - 1);
        means[bin][n % lanes] += basis->point_weight[n / lanes];
        means[PDF_BINS + bin][n % lanes] += basis->point_weight[n / lanes] * densities[n];
    }
}

struct pdf pdf_measure(struct solution *solution)
{
    double least = INFINITY;
    double most = 0.0;
#pragma omp parallel for reduction(min : least) reduction(max : most)
    for (int64_t batch = 0; batch < solution->domain.batches; batch++) {
        double densities[MAX_POINTS * MAX_LANES];
        physical_points(solution, batch, 1, densities);
        for (int n = 0; n < solution->scheme.basis.points * solution->domain.layout.lanes; n++) {
            least = fmin(least, densities[n]);
            most = fmax(most, densities[n]);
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
