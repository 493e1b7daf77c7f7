/* Where the scheme has moved mass in one longest step: through each face of the leaves, and into
 * sinks. */
#pragma once

#include "src/physics/sinks/sinks.h"
#include "src/physics/tracers/flight.h"

/* The density that a cell has lost to a sink. */
struct loss {
    int64_t cell, sink;
    double density;
};

typedef LIST_OF(struct loss) loss_list;

/* Start from {0}. */
struct flows {
    int part_count;
    struct part_tally {
        const struct solution *solution;
        struct room fluxes; /* times their durations, as doubles [batch][face][lane] */
        loss_list losses;
    } parts[MAX_LEVELS + 1];
    int64_t finest_steps;

    /* Of the leaves, once they are gathered. */
    struct room room;
    struct cell_flow *cells;
    double *remote;      /* [link]: what the other rank's cell has `through` it; with levels only */
    loss_list losses;    /* by cell, and then by sink */
    int64_t *first_loss; /* [cell], and one more; NULL if there are none */
};

void flows_free(struct flows *flows);

/* Readies empty tallies for these parts. */
void flows_begin(struct flows *flows, const struct sync_point *start);

/* Empties the fluxes of one part again. */
void flows_clear(const struct flows *flows, int part);

/* Any thread may call it. */
void flows_tally(const struct flows *flows, const struct term_batch *batch);

/* After each synchronization. */
void flows_note_losses(struct flows *flows, accreted_list accreted);

/* Every rank calls this once the leaves have the step's result. A hanging face takes the fluxes of
 * its fine side, as the gas does. */
void flows_gather(struct flows *flows, const struct solution *leaves);

/* What has gone `through` each subface of a face with finer neighbours, over their volume. */
void flows_of_subfaces(const struct flows *flows, const struct neighbours *neighbours,
                       struct cell_face coarse, double through[MAX_SUBFACES]);
