#include "src/diagnostics/statistics/histograms.h"

#include <mpi.h>
#include <omp.h>
#include <stdlib.h>

#include "src/dg/integrals.h"
#include "src/diagnostics/statistics/bins.h"
#include "src/diagnostics/statistics/quantities.h"

/* Shares add up to about 1, so integers can sum them in any order, in a 35th of the room of an
 * exact sum. The fine part does not carry, and has room for 2^45 points. */
#define COARSE_UNITS 0x1p60
#define FINE_UNITS 0x1p18

struct tally {
    int64_t coarse, fine;
};

struct bin {
    struct tally volume, mass;
};

static struct tally tally_of(double share)
{
    const double units = share * COARSE_UNITS;
    const int64_t coarse = (int64_t)units;
    return (struct tally){coarse, (int64_t)((units - (double)coarse) * FINE_UNITS)};
}

static double tally_value(struct tally tally)
{
    return ((double)tally.coarse + (double)tally.fine / FINE_UNITS) / COARSE_UNITS;
}

static void bin_add(struct bin *bin, const struct bin *more)
{
    bin->volume.coarse += more->volume.coarse;
    bin->volume.fine += more->volume.fine;
    bin->mass.coarse += more->mass.coarse;
    bin->mass.fine += more->mass.fine;
}

struct census {
    const struct solution *solution;
    struct histograms histograms;
    struct quantities quantities;
    int quantity[2 * MAX_LISTED][2], density;
    struct span span[MAX_QUANTITIES];
    int binned; /* the first so many quantities */
    double mean_density, base_cells;
    int64_t size;
    struct bin *bins; /* [thread][size] */
};

static void add_histograms(struct census *census, enum statistics_list list, int axes, int64_t bins)
{
    const struct config *config = census->solution->config;
    const struct listing listing = statistics_listing(config, list);
    for (int n = 0; n < listing.count; n++) {
        const int h = census->histograms.count++;
        struct histogram histogram = {listing.item[n], axes, bins, .first = census->size, 1};
        for (int axis = 0; axis < axes; axis++) {
            const char *name = histogram.fields.name[axis];
            const int quantity = quantities_include(&census->quantities, config, name);
            census->quantity[h][axis] = quantity;
            census->span[quantity] = histogram.span[axis] = bins_span(census->solution, name);
            histogram.count *= bins + 2;
        }
        census->histograms.item[h] = histogram;
        census->size += histogram.count;
    }
}

static void count_cell(const struct cell_values *cell, void *context)
{
    const struct census *census = context;
    const struct basis *basis = &census->solution->scheme.basis;
    struct bin coefficients[MAX_POINTS];
    for (int q = 0; q < basis->points; q++) {
        const double volume = basis->point_weight[q] * cell->volume / census->base_cells;
        const double mass = volume * cell->of[census->density][q] / census->mean_density;
        coefficients[q] = (struct bin){tally_of(volume), tally_of(mass)};
    }
    double places[MAX_QUANTITIES][MAX_POINTS];
    for (int n = 0; n < census->binned; n++)
        bins_locate(census->span[n], cell->of[n], basis->points, places[n]);
    for (int h = 0; h < census->histograms.count; h++) {
        const struct histogram *histogram = &census->histograms.item[h];
        const int64_t count = histogram->bins;
        const double *x = places[census->quantity[h][0]], *y = places[census->quantity[h][1]];
        struct bin *bins = census->bins + omp_get_thread_num() * census->size + histogram->first;
        for (int q = 0; q < basis->points; q++) {
            const int64_t row = histogram->axes == 2 ? bins_holding(y[q], count) : 0;
            bin_add(&bins[row * (count + 2) + bins_holding(x[q], count)], &coefficients[q]);
        }
    }
}

static void density_of(const struct scheme *scheme, const double *means, double *values)
{
    (void)scheme;
    values[0] = means[RHO];
}

static void find_shares(const struct bin *bins, int64_t count, struct shares *shares)
{
    struct bin all = {0};
    for (int64_t n = 0; n < count; n++)
        bin_add(&all, &bins[n]);
    for (int64_t n = 0; n < count; n++)
        shares[n] = (struct shares){tally_value(bins[n].volume) / tally_value(all.volume),
                                    tally_value(bins[n].mass) / tally_value(all.mass)};
}

struct histograms histograms_measure(struct solution *solution)
{
    const struct config *config = solution->config;
    struct census census = {solution, .base_cells = (double)grid_base_count(&config->grid)};
    add_histograms(&census, LIST_PDFS, 1, config->statistics.bins);
    add_histograms(&census, LIST_JOINT, 2, config->statistics.joint_bins);
    if (census.size == 0)
        return census.histograms;
    census.binned = census.quantities.count;
    census.density = quantities_include(&census.quantities, config, "rho");
    integrals_of_means(&solution->domain, solution->registers[0], 1, density_of,
                       &census.mean_density);

    const int threads = omp_get_max_threads();
    census.bins = allocate(threads * census.size, sizeof *census.bins);
    quantities_visit(&census.quantities, solution, count_cell, &census);
    for (int thread = 1; thread < threads; thread++)
        for (int64_t n = 0; n < census.size; n++)
            bin_add(&census.bins[n], &census.bins[thread * census.size + n]);
    MPI_Allreduce(MPI_IN_PLACE, census.bins,
                  (int)census.size * (int)(sizeof(struct bin) / sizeof(int64_t)), MPI_INT64_T,
                  MPI_SUM, MPI_COMM_WORLD);

    census.histograms.shares = allocate(census.size, sizeof(struct shares));
    for (int h = 0; h < census.histograms.count; h++) {
        const struct histogram *histogram = &census.histograms.item[h];
        find_shares(census.bins + histogram->first, histogram->count,
                    census.histograms.shares + histogram->first);
    }
    free(census.bins);
    return census.histograms;
}
