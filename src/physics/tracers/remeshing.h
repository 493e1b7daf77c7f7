/* Carries the tracers to a new mesh. A family's mass coordinates are shared out by the masses of
 * its cells, so the tracers still follow the mass. */
#pragma once

#include "src/mesh/partition.h"
#include "src/physics/tracers/swarm.h"

/* A tracer between two meshes. Its leaf has merged if it does, but has not yet split. */
struct migrant {
    struct leaf leaf;
    int64_t id;
    double place[MAX_DIMENSIONS];
};

struct migrants {
    struct migrant *items;
    int64_t count;
};

/* Every rank calls this on the old mesh. Takes the tracers out of the gas, and gives those whose
 * cells will be this rank's. */
struct migrants remeshing_depart(struct swarm *swarm, const struct solution *solution,
                                 const signed char *changes, const struct partition *partition);

/* On the new mesh. Frees the migrants. */
void remeshing_arrive(struct swarm *swarm, const struct solution *solution,
                      struct migrants migrants);

/* For a tracer whose place is within an ancestor, so many `generations` above the cells that begin
 * with its own. */
void remeshing_descend(struct tracer *tracer, const struct solution *solution, int generations);
