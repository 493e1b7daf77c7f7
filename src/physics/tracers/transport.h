/* Takes the tracers through a step: from cell to cell, from rank to rank, out of the box and into
 * sinks. */
#pragma once

#include "src/physics/tracers/seeding.h"

/* Collective. The `entrants` join the swarm. */
void transport_step(struct swarm *swarm, const struct solution *solution, const struct flows *flows,
                    entrant_list entrants);
