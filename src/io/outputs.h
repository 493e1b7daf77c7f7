/* Decides what is written when. Collective. */
#pragma once

#include "src/io/directory.h"
#include "src/io/history.h"

/* Start from {0}, and end by releasing the directory. */
struct outputs {
    struct streams streams;
    double next[STREAMS];                   /* the times at which they are due */
    int64_t checkpoint_step;                /* of the last one */
    double checkpoint_clock, longest_write; /* wall seconds */
    bool has_table[HISTORY_TABLES];         /* on the first rank */
    struct directory directory;
};

/* Claims the directory and writes the state as the first of a run. */
bool outputs_begin(struct outputs *outputs, struct subject subject, struct error *error);

/* Takes up the streams where a resumed run left them. `before` is that run's configuration. */
void outputs_continue(struct outputs *outputs, const struct solution *solution,
                      const struct streams *streams, const struct config *before);

/* Writes whatever is due. If the state is the `last`, every stream is. */
bool outputs_write(struct outputs *outputs, struct subject subject, bool last, struct error *error);

bool outputs_checkpoint(struct outputs *outputs, struct subject subject, enum result_kind kind,
                        struct error *error);

/* The time that the next step must not pass: a snapshot's, a grid's, or the end. Nothing else
 * shortens a step, so no other interval changes the solution. */
double outputs_next_stop(const struct outputs *outputs, const struct config *config);

/* First rank only. */
bool outputs_write_parameters(const struct config *config, struct error *error);
