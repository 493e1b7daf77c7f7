#include "src/physics/cooling/onset.h"

#include <string.h>

#include "src/dg/storage.h"
#include "src/problems/gas.h"
#include "src/util/comm.h"

/* In the first step no cell loses more than this fraction of the heat that it keeps, unless that
 * step were shorter than a crossing of a cell by sound, halved so many times. */
#define MOST_LOSS 0.1
enum { MOST_HALVINGS = 20 };

/* A later one is at most this fraction of the time since the onset. So gas with any cooling time
 * keeps the second order for two of them. */
#define GROWTH 0.05

/* The least time in which sound crosses a cell, or 0 if the gas is uniform and cannot push. */
static double crossing_time(const struct solution *solution)
{
    const struct domain *domain = &solution->domain;
    double least[2] = {INFINITY, INFINITY}, most[2] = {0.0, 0.0}, time = INFINITY;
    for (int64_t cell = 0; cell < domain->mesh.count; cell++) {
        double means[MAX_ROWS];
        storage_get_means(domain, solution->registers[0], cell, means);
        const struct lodestone_gas gas = gas_from_conserved(domain->scheme, means);
        const double values[2] = {gas.pressure, gas.rho};
        for (int n = 0; n < 2; n++) {
            least[n] = fmin(least[n], values[n]);
            most[n] = fmax(most[n], values[n]);
        }
        time = fmin(time, domain->cell_size[cell] * sqrt(gas.rho / gas.pressure));
    }
    const double round_off = domain->scheme->is_single ? 1e-6 : 1e-12;
    bool varies = false;
    for (int n = 0; n < 2; n++) {
        const double lowest = comm_min_real(least[n]), highest = comm_max_real(most[n]);
        varies |= lowest < (1.0 - round_off) * highest;
    }
    return varies ? comm_min_real(time) : 0.0;
}

static bool loses_much(const struct solution *solution, const struct cooling *cooling)
{
    const struct domain *domain = &solution->domain;
    const struct scheme *scheme = domain->scheme;
    bool does = false;
#pragma omp parallel for reduction(|| : does)
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        struct spare_batch room;
        struct stored *copy = memcpy(&room, storage_batch(domain, solution->registers[0], batch),
                                     storage_batch_bytes(domain));
        struct cooled_cells cooled;
        domain->kernels->finish_cooling(scheme, cooling, NULL, NULL, copy, &cooled);
        for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++)
            does = does ||
                   (scheme->eos.gamma - 1.0) * cooled.energy[lane] >
                       MOST_LOSS * cooled.temperature[lane] * storage_get(scheme, copy, lane, RHO);
    }
    return comm_max_real(does) > 0.0;
}

struct cooling_onset cooling_onset_find(const struct solution *solution, struct cooling cooling)
{
    int halvings = 0;
    cooling.length = crossing_time(solution);
    for (; cooling.length > 0.0 && halvings < MOST_HALVINGS && loses_much(solution, &cooling);
         halvings++)
        cooling.length *= 0.5;
    return (struct cooling_onset){solution->now.time, halvings > 1 ? cooling.length : 0.0};
}

double cooling_onset_longest_step(struct cooling_onset onset, double time)
{
    return onset.first_step > 0.0 ? fmax(onset.first_step, GROWTH * (time - onset.time)) : INFINITY;
}
