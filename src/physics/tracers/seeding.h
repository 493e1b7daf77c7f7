/* Makes tracers, with ids and places that do not depend on the ranks. Collective. */
#pragma once

#include "src/physics/tracers/flows.h"
#include "src/physics/tracers/swarm.h"

/* Cuts the gas along the curve into `count` equal masses, and puts a tracer anywhere in each. */
void seeding_fill(struct swarm *swarm, const struct solution *solution, int64_t count);

/* A tracer on a boundary of the box, and the fraction of the step at which it comes in. */
struct entrant {
    struct tracer tracer;
    double elapsed;
};

typedef LIST_OF(struct entrant) entrant_list;

/* Those that the gas has brought in during the last step. False, with none, if some rank would then
 * hold more than the `most` tracers that it has room for. */
bool seeding_inflow(struct swarm *swarm, const struct solution *solution, const struct flows *flows,
                    double most, entrant_list *entrants);
