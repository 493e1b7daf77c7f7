/* Carries the solution over to a changed mesh. */
#pragma once

#include "src/physics/terms.h"

/* How the mesh has changed since the run was started or resumed. Start from {0}. */
struct adaptation {
    int64_t meshes, repartitions;
    int64_t most_cells;            /* of any mesh before today's */
    double largest_imbalance;      /* of the fullest rank's cells over the mean, less 1 */
    double largest_cost_imbalance; /* the same of the dearest rank's cost */
};

static inline int64_t adaptation_most_cells(const struct adaptation *adaptation,
                                            const struct mesh *mesh)
{
    return adaptation->most_cells > mesh->total ? adaptation->most_cells : mesh->total;
}

/* Collective. Splits and merges cells by balanced `changes`, repartitions, and rebuilds the domain.
 * If no cell changes on any rank, it does nothing. If the new mesh would outgrow amr.max_cells or
 * the memory, it fails and nothing changes. */
bool remesh(struct adaptation *adaptation, struct solution *solution, const struct terms *terms,
            const signed char *changes, struct error *error);
