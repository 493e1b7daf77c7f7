/* A piece of physics beyond the equations' fluxes. To add one, fill in a struct term and list it in
 * src/meson.build. Only `is_on` is required. `self` is the term's own state, which starts as zeros.
 */
#pragma once

#include "src/discrete/solution.h"
#include "src/discrete/step_reduction.h"

enum { MAX_TERM_COLUMNS = LODESTONE_MAX_COLUMNS };

/* One batch in one stage. */
struct term_batch {
    const struct solution *solution;
    const struct stage_parameters *now;
    int64_t batch;
    const struct cell_batch *cells;
    double length; /* of the stage, in time */
    double *rates; /* dx du/dt, laid out like the weights */
    struct step_reduction *found;
};

struct step_limit {
    double length;
    struct leaf cell;  /* that sets it */
    const char *cause; /* for the message if the step collapses */
};

/* What a term does to the result of a step. */
enum term_change { CHANGES_NOTHING, CHANGES_VELOCITY, CHANGES_ANYTHING };

struct term {
    size_t size; /* of its state */
    bool (*is_on)(const struct solution *solution);

    /* Once the state and its scales are known; on a resume, before `archive`. */
    void (*start)(void *self, const struct solution *solution);
    void (*free)(void *self);

    /* Saves or loads its state. `written_with` are the settings of the file. */
    void (*archive)(void *self, const struct solution *solution, const struct config *written_with,
                    struct archive *archive);

    /* Every rank calls this before a step, and must get the same. */
    struct step_limit (*longest_step)(const void *self, struct solution *solution);

    /* Any thread calls this in each stage, while the batch is in cache. */
    void (*add_rate)(const void *self, const struct term_batch *batch);

    /* After the stages, every rank calls `plan_change`, and then any thread `change` on each batch.
     * The step may yet be taken again, so totals wait for `accept`. */
    enum term_change (*plan_change)(void *self, struct solution *solution, const double *result,
                                    double length);
    void (*change)(const void *self, const struct solution *solution, int64_t batch,
                   double *weights, struct step_reduction *found);
    void (*accept)(void *self, const struct solution *solution, const struct step_reduction *found);

    /* Adds the heat and mass that it gives a side's cells in a step. The gas outside gets them too.
     */
    void (*add_heating)(const void *self, const struct solution *solution,
                        const struct side_batch *batch, const struct open_step *step,
                        double *heating);

    /* Its columns of the history: gives their number. Every rank calls `measure`. */
    int (*name_columns)(const struct solution *solution, const char **names);
    void (*measure)(const void *self, struct solution *solution, double *values);
    bool columns_precede_scalars;
};
