/* This rank's tracers. */
#pragma once

#include "src/dg/solution.h"

/* Its `place` is in mass coordinates: along each axis, the fraction of its cell's mass that lies
 * below it. Tracers that follow the mass are uniform in those. */
struct tracer {
    int64_t id, cell;
    double place[MAX_DIMENSIONS];
};

typedef LIST_OF(struct tracer) tracer_list;

/* A tracer that rides with a sink. Any rank may hold it. */
struct rider {
    int64_t id, sink;
};

/* Start from {0}. The order of the lists has no bearing on any result. */
struct swarm {
    double mass;     /* of each tracer; 0 until they are placed */
    int64_t next_id; /* the same on all ranks */
    tracer_list in_gas;
    LIST_OF(struct rider) riders;
};

void swarm_free(struct swarm *swarm);

/* How many each of the rank's `cells` holds. The caller frees them. */
int64_t *swarm_count_by_cell(const struct swarm *swarm, int64_t cells);

/* Both sort those in the gas by cell, and the second then by id. */
void swarm_sort(struct swarm *swarm, int64_t cells);
void swarm_sort_fully(struct swarm *swarm, int64_t cells);

static inline double cell_density(const struct solution *solution, int64_t cell)
{
    return storage_get(&solution->scheme, solution->registers[0],
                       layout_cell_offset(solution->domain.layout, cell), RHO);
}

/* Where it is in its cell, from 0 to 1, if the density has these modal coefficients. */
void tracer_locate(const struct tracer *tracer, const struct basis *basis, const double *density,
                   double fractions[MAX_DIMENSIONS]);
