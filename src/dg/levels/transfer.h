/* Moves the gas between the leaves and their levels. Every rank calls these. */
#pragma once

#include "src/dg/levels/hierarchy.h"

/* Gives each level the state of the `solution`, in the level's first register. */
void transfer_to_levels(struct hierarchy *hierarchy, const struct solution *solution);

/* From an array that holds all the levels' states in turn. */
void transfer_to_leaves(struct hierarchy *hierarchy, const struct domain *leaves,
                        const struct stored *states, struct stored *result);

/* The same for the exterior states of open boundaries. */
void transfer_exteriors_to_levels(struct hierarchy *hierarchy, const struct domain *leaves);
void transfer_exteriors_to_leaves(struct hierarchy *hierarchy, struct domain *leaves);
