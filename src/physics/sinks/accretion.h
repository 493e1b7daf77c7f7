/* Moves gas into the sinks. Mass, momentum, angular momentum and the centre of mass are conserved,
 * and the field stays on the mesh. */
#pragma once

#include "src/physics/sinks/near_gas.h"
#include "src/physics/sinks/sinks.h"

/* Collective. It takes from the parts that have ended a step, and lists this rank's cells. Gives
 * the kinetic energy that the gas has lost. */
double accretion_take(struct bodies *sinks, struct gas_index *index, const struct sync_point *point,
                      accreted_list *taken);
