/* What a piece of physics does in a run. Each folder NAME of src/physics defines `term_NAME`. Only
 * `is_on` is required. `self` is the term's own state, which starts as zeros. */
#pragma once

#include "src/dg/solution.h"
#include "src/dg/step_reduction.h"

enum { MAX_TERM_COLUMNS = LODESTONE_MAX_COLUMNS };

struct partition;
struct terms;

/* One batch in one stage. */
struct term_batch {
    const struct solution *solution;
    const struct stage_parameters *now;
    int64_t batch;
    const struct cell_batch *cells;
    double length;        /* of the stage, in time */
    double weight;        /* the time for which its rates count in the step's result */
    struct stored *rates; /* dx du/dt, for a kernel to add to */
    struct step_reduction *found;
};

/* Adds du/dt, given as [row][mode][lane], to a batch's rates. */
static inline void term_add_source(const struct term_batch *batch, const double *source)
{
    const struct domain *domain = &batch->solution->domain;
    const struct scheme *scheme = domain->scheme;
    const int64_t per_row = (int64_t)scheme->basis.modes * domain->layout.lanes;
    struct spare_batch change;
    for (int64_t n = 0; n < scheme->variables * per_row; n++)
        storage_put(scheme, stored_in(&change), n, n / per_row,
                    units_time(scheme->units) * source[n]);
    domain->kernels->add_source(scheme, batch->cells, &change, batch->rates);
}

struct step_limit {
    double length;
    struct leaf cell;  /* that sets it */
    const char *cause; /* for the message if the step collapses */
    bool will_grow;    /* so that however short, it is no collapse */
};

/* The cells as a step holds them. That is one part, the leaves, unless the levels take their own
 * steps; then each level is a part, from the coarsest on, with its own shares among the ranks. */
struct part {
    struct solution *solution; /* whose `part` is its number */
    struct stored *state;      /* its latest */
    double length;             /* of its steps */
};

/* A time at which the parts from the `first` on have ended a step. Coarser ones are ahead. */
struct sync_point {
    const struct terms *terms;
    struct solution *leaves; /* still at the start of the longest step */
    const struct part *parts;
    int count, first;
    double time;
    int coarsest; /* the level of the first part, if they are levels */
};

/* What a term does to the result of a step. */
enum term_change { CHANGES_NOTHING, CHANGES_VELOCITY, CHANGES_ANYTHING };

struct term {
    size_t size; /* of its state */
    bool (*is_on)(const struct solution *solution);

    /* Every rank calls this once the state and its scales are known. It may add fields to the mesh.
     * On a resume, those are then read, and `archive` follows. */
    void (*start)(void *self, struct solution *solution);
    void (*free)(void *self);

    /* Reports what `start` has found wrong with the settings; the same on every rank. */
    bool (*has_started)(const void *self, struct error *error);

    /* Every rank calls this last, when the state that a run starts or resumes from is final. */
    bool (*prepare)(void *self, struct solution *solution, const struct terms *terms,
                    struct error *error);

    /* Saves or loads its state. `written_with` are the settings of the file. */
    void (*archive)(void *self, const struct solution *solution, const struct config *written_with,
                    struct archive *archive);

    /* Every rank calls this before a step, and must get the same. */
    struct step_limit (*longest_step)(const void *self, struct solution *solution);

    /* Follows that, and shortens the step of any level that needs it. */
    void (*limit_levels)(const void *self, double longest[MAX_LEVELS + 1]);

    /* A bound on the acceleration that it gives any gas; the same on every rank. */
    double (*most_acceleration)(const void *self, const struct solution *solution);

    /* Whether it may speed up the gas or its waves by more than that, as heating does. A step in
     * which the fastest signal grows by much is then taken again. */
    bool (*may_quicken)(const struct solution *solution);

    /* Whether it can act on each part by itself. The hooks from `begin_step` to `change` then get
     * each level as a solution of its own, without fields, in each of that level's steps. Any other
     * term acts in the longest step; if it acts in the stages, all levels take that. */
    bool (*is_local)(const struct solution *solution);

    /* For a local term that makes a `change`: the rate at which that acts on gas with these means.
     * Where it is fast, two levels that take different steps would part. */
    double (*stiffness)(const void *self, const struct solution *solution, const double *means);

    /* Every rank calls the first before each try at a longest step, with all parts at its start,
     * and the second before the stages of any step. */
    void (*begin_attempt)(void *self, const struct sync_point *start);
    void (*begin_step)(void *self, const struct solution *solution, double length);

    /* Every rank calls this before each stage, with the state that the stage starts from. */
    void (*before_stage)(void *self, struct solution *solution, const struct stored *state,
                         double time);

    /* Any thread calls this in each stage, while the batch is in cache. */
    void (*add_rate)(const void *self, const struct term_batch *batch);

    /* While a linear term `is_exact`, the stages call `evolve` in place of `add_rate`. It applies
     * the term's own solution to one batch, for a time that may be negative (Lawson 1967).
     * It must treat all modes alike. */
    bool (*is_exact)(const struct solution *solution);
    void (*evolve)(const struct solution *solution, double duration, struct stored *coefficients);

    /* In place of `evolve`, for a term that depends on the place and on the `time` that it begins
     * at. What the levels tell each other does without it. */
    void (*evolve_in_place)(const void *self, const struct term_batch *batch, double time,
                            double duration, struct stored *coefficients);

    /* After the stages, every rank calls `plan_change`, and then any thread `change` on each batch.
     * The step may yet be taken again, so totals wait for `accept`. */
    enum term_change (*plan_change)(void *self, struct solution *solution,
                                    const struct stored *result, double length);
    void (*change)(const void *self, const struct solution *solution, int64_t batch,
                   struct stored *coefficients, struct step_reduction *found);
    void (*accept)(void *self, struct solution *solution, const struct step_reduction *found);

    /* For a local term that couples the parts. Every rank calls it after each step of the finest,
     * once the levels that end there have their final fluxes. `change` follows on those parts. */
    enum term_change (*synchronize)(void *self, const struct sync_point *point);

    /* Every rank calls this after `accept`. A failure ends the run, which saves its state. */
    bool (*may_go_on)(const void *self, const struct solution *solution,
                      const struct step_reduction *found, struct error *error);

    /* Every rank calls this before a remesh. It may make each cell's enum change a finer one.
     * `self` is NULL while the initial state is being refined. */
    void (*mark)(const void *self, struct solution *solution, signed char *changes);

    /* Every rank calls this once a remesh is agreed, while the solution still has its old mesh.
     * `changes` are final, and the partition tells where the cells go. */
    void (*before_remesh)(void *self, const struct solution *solution, const signed char *changes,
                          const struct partition *partition);

    /* Any thread calls this in a remesh, for a cell that has been split. Its `children` are in one
     * lane of successive batches. It may change them, but not their sum. */
    void (*after_split)(void *self, const struct solution *solution, int64_t cell,
                        struct stored *children, int lane);

    /* Every rank calls this once the gas and the fields are on a new mesh. */
    void (*after_remesh)(void *self, struct solution *solution);

    /* What it adds to the cost of a cell, where that of the gas is PLAIN_COST. Any thread calls
     * this before a remesh, which shares the cost out among the ranks. */
    int32_t (*add_cost)(const void *self, const struct solution *solution, int64_t cell);

    /* Adds the heat and mass that it gives a side's cells in a step. The gas outside gets them too.
     */
    void (*add_heating)(const void *self, const struct solution *solution,
                        const struct boundary_batch *batch, const struct open_step *step,
                        struct stored *heating);

    /* For the budget: the kinetic energy that its changes have put into the box so far, and the
     * power of its rates. Every rank calls the second. */
    double (*work)(const void *self);
    double (*power)(const void *self, struct solution *solution);

    /* Its columns of the history: gives their number. Every rank calls `measure`. */
    int (*name_columns)(const struct solution *solution, const char **names);
    void (*measure)(const void *self, struct solution *solution, double *values);
    bool columns_precede_scalars;
    bool shares_columns; /* it adds to an earlier term's column of the same name */
};

static inline bool term_is_always_local(const struct solution *solution)
{
    (void)solution;
    return true;
}

/* Numbers the solutions that a local term may get: the leaves, and each level. */
enum { TERM_DOMAINS = MAX_LEVELS + 2 };

static inline int term_domain(const struct solution *leaves, const struct solution *solution)
{
    return solution == leaves ? 0 : 1 + solution->part;
}
