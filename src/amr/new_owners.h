/* Tells each rank who will own the leaves that touch its new share. */
#pragma once

#include "src/mesh/neighbours.h"
#include "src/mesh/partition.h"

/* Every rank calls this, with the mesh from before the cells split, merged and moved. It gives the
 * new one, which takes over the `leaves` of this rank's share. Only ranks that touched, or that
 * pass cells to each other, exchange messages. */
struct mesh new_owners_mesh(const struct partition *partition, const struct mesh *old,
                            const struct neighbours *neighbours, struct leaf *leaves,
                            int64_t total);
