/* The mass and the energy that leave through each side of the box. They are summed from the very
 * fluxes that change the cells, so the box's totals close to round-off. */
#pragma once

#include "src/dg/sweep/walk.h"
#include "src/util/exact_sum.h"

enum side_flow { SIDE_MASS, SIDE_ENERGY, SIDE_FLOWS };

/* This rank's part. Start from {0}; a block may instead only clear `has_any`. */
struct side_flows {
    bool has_any;
    struct exact_sum of[MAX_FACES * SIDE_FLOWS]; /* [face][enum side_flow] */
};

/* Adds what the fluxes of the walk's batch carry out in a `duration`. With dual energy, the flux of
 * the `further` row changes the total energy too. */
void side_flows_add(struct side_flows *flows, const struct walk *walk, double duration,
                    enum dual_row further);

/* Any thread may call this. */
void side_flows_merge(struct side_flows *flows, const struct side_flows *other);
