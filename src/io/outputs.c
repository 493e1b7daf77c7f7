#include "src/io/outputs.h"

#include <inttypes.h>
#include <stdlib.h>

#include "src/base/comm.h"
#include "src/base/text.h"
#include "src/io/directory.h"
#include "src/io/files.h"
#include "src/io/history.h"
#include "src/io/snapshot.h"

/* Times this close, as a share of the interval, are the same time. */
#define SAME_TIME 1e-9

/* The first multiple of `interval` after `time`; the end, if that is as good as the same. */
static double next_multiple(double time, double interval, double end)
{
    if (isnan(interval))
        return INFINITY;
    if (interval == 0.0)
        return time;
    const double next = (floor(time / interval + SAME_TIME) + 1.0) * interval;
    return fabs(next - end) < SAME_TIME * interval ? end : next;
}

static bool write_history(struct outputs *outputs, struct solver *solver, struct error *error)
{
    const struct diagnostics diagnostics = diagnostics_measure(solver);
    if (comm_is_root())
        history_append(solver, &diagnostics, error);
    outputs->history_step = solver->step;
    outputs->next_history = next_multiple(solver->time, solver->config->output.history_interval,
                                          solver->config->time.end);
    return comm_agree(error);
}

static bool write_snapshot(struct outputs *outputs, const struct solver *solver,
                           struct error *error)
{
    const struct config *config = solver->config;
    char *path =
        text_format("%s/snapshot_%05" PRId64 ".h5", config->output.directory, outputs->snapshots++);
    snapshot_write(solver, path, error);
    free(path);
    outputs->snapshot_step = solver->step;
    outputs->next_snapshot =
        next_multiple(solver->time, config->output.snapshot_interval, config->time.end);
    return !failed(error);
}

bool outputs_write(struct outputs *outputs, struct solver *solver, bool last, struct error *error)
{
    struct error history_error = {0};
    if (outputs->history_step != solver->step && (last || solver->time >= outputs->next_history))
        last = !write_history(outputs, solver, &history_error) ||
               last; /* the run is ending: save it */
    if (outputs->snapshot_step != solver->step && (last || solver->time >= outputs->next_snapshot))
        write_snapshot(outputs, solver, error);
    if (failed(&history_error))
        fail(error, history_error.status, "%s", history_error.message);
    solver_lap(solver, PHASE_OUTPUT);
    return !failed(error);
}

bool outputs_begin(struct outputs *outputs, struct solver *solver, struct error *error)
{
    const struct config *config = solver->config;
    *outputs = (struct outputs){.snapshot_step = -1, .history_step = -1};
    if (comm_is_root() && directory_prepare(config, error)) {
        char *parameters = config_text(config);
        if (files_write_text(config->output.directory, PARAMETERS_FILE, parameters, error))
            history_create(solver, error);
        free(parameters);
    }
    return comm_agree(error) && outputs_write(outputs, solver, true, error);
}

double outputs_next_stop(const struct outputs *outputs, const struct config *config)
{
    return fmin(outputs->next_snapshot, config->time.end);
}
