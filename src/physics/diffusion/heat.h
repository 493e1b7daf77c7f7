/* The running totals of what the diffusive terms dissipate. Every stage adds its share to the
 * cell, and a step that is kept sums the cells. */
#pragma once

#include "src/dg/sweep/walk.h"
#include "src/physics/terms.h"
#include "src/util/exact_sum.h"

struct heat {
    struct exact_sum totals[HEATINGS]; /* this rank's */
    struct exact_sum of_attempt[HEATINGS];
    double *of_step; /* [batch][heating][lane] */
    int64_t batches;
    struct ambipolar *ambipolar; /* the kernels' */
};

/* NULL if the run has no diffusion. */
struct heat *heat_of(const struct terms *terms);

/* Collective. Those of all ranks. */
void heat_totals(const struct terms *terms, double totals[HEATINGS]);

/* Adds the diffusive terms of the walk's batch to its rates, and their heat over a `duration`. */
void heat_diffuse(struct heat *heat, const struct walk *walk, double duration,
                  struct stored *rates);

/* See the kernel weigh_change. */
void heat_weigh_change(struct heat *heat, const struct walk *walk, const struct stored *origin,
                       const struct stored *state, const struct stored *rates, double duration);
