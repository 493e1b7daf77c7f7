/* Decides what is written when. Collective. */
#pragma once

#include "src/solver/solver.h"

struct outputs {
    int64_t snapshots;                   /* written so far */
    int64_t snapshot_step, history_step; /* at which each was last written */
    double next_snapshot, next_history;  /* the times at which they are due */
};

/* Prepares the directory and writes the initial state. */
bool outputs_begin(struct outputs *outputs, struct solver *solver, struct error *error);

/* Writes whatever is due. If the state is the `last`, everything is. */
bool outputs_write(struct outputs *outputs, struct solver *solver, bool last, struct error *error);

/* The time that the next step must not pass: a snapshot's, or the end. History rows never shorten
 * a step, so their interval does not change the solution. */
double outputs_next_stop(const struct outputs *outputs, const struct config *config);
