/* Makes sinks where the gas collapses beyond the mesh, after Federrath et al. (2010). */
#pragma once

#include "src/physics/self_gravity/bodies.h"
#include "src/physics/sinks/near_gas.h"

/* Collective. Appends the new ones, which have no mass until they accrete. */
void formation_add_sinks(struct bodies *sinks, struct gas_index *index,
                         const struct sync_point *point);

/* Collective. Warns if so much of the gas is past the threshold that the mesh will space the sinks.
 */
void formation_check_start(const struct solution *solution);
