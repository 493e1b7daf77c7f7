/* The parts of a run, and the order in which they start and step. Only the commands and the time
 * loop know this. Its functions are collective, and fail on all ranks together. */
#pragma once

#include "src/amr/remesh.h"
#include "src/diagnostics/budget.h"
#include "src/io/snapshots/restore.h"

/* Start from {0}. It must not move. */
struct run {
    struct solution solution;
    struct terms terms;
    struct stepper stepper;
    struct adaptation adaptation;
    struct budget budget;
};

struct subject run_subject(struct run *run);

/* Gives a run with no mesh. `config` must outlive it. Free it even after a failure. */
bool run_open(struct run *run, const struct config *config, enum setup_use use,
              struct error *error);
void run_free(struct run *run);

/* The first also refuses a mesh that is too large. The second sets up the initial state. */
bool run_open_to_start(struct run *run, const struct config *config, struct error *error);
bool run_set_up(struct run *run, struct error *error);

static inline bool run_start(struct run *run, const struct config *config, struct error *error)
{
    return run_open_to_start(run, config, error) && run_set_up(run, error);
}

/* Gives an open run the state of a file. Damage gives STATUS_FILE_ERROR. */
bool run_restore(struct run *run, struct source *source, struct error *error);

/* Adapts the mesh if that is due, and takes one step as step_take does. */
bool run_step(struct run *run, double until, unsigned requests, struct error *error);
