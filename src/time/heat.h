/* The running totals of what viscosity and resistivity dissipate. Every stage adds its share to the
 * cell, and a step that is kept sums the cells. */
#pragma once

#include "src/base/exact_sum.h"
#include "src/discrete/solution.h"
#include "src/sweep/walk.h"

/* Start from {0}. */
struct heat {
    struct exact_sum totals[HEATINGS + 1]; /* this rank's; files have room for one more */
    double *of_step;                       /* [batch][heating][lane] */
    int64_t batches;
};

void heat_free(struct heat *heat);

/* Collective. */
void heat_archive(struct heat *heat, struct archive *archive);

/* Before an attempt at a step, and after one that is kept. */
void heat_clear(struct heat *heat, const struct solution *solution);
void heat_accept(struct heat *heat, struct solution *solution);

/* Adds the diffusive terms of the walk's batch to its rates, and their heat over a `duration`. */
void heat_diffuse(struct heat *heat, const struct walk *walk, double duration,
                  struct stored *rates);

/* See the kernel weigh_change. */
void heat_weigh_change(struct heat *heat, const struct walk *walk, const struct stored *origin,
                       const struct stored *state, const struct stored *rates, double duration);
