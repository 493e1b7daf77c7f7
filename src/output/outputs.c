#include "src/output/outputs.h"

#include <stdlib.h>

#include "src/base/comm.h"
#include "src/files/files.h"
#include "src/grids/athdf.h"
#include "src/machine/machine.h"
#include "src/output/spectra.h"
#include "src/output/stop_requests.h"
#include "src/restart/snapshot.h"

/* Times this close, as a share of the interval, are the same time. */
#define SAME_TIME 1e-9

static double interval_of(const struct config *config, enum stream stream)
{
    const double intervals[STREAMS] = {[STREAM_HISTORY] = config->output.history_interval,
                                       [STREAM_SPECTRUM] = config->output.spectrum_interval,
                                       [STREAM_SNAPSHOT] = config->output.snapshot_interval,
                                       [STREAM_GRID] = config->output.grid_interval};
    return intervals[stream];
}

/* A history and snapshots are written even with no interval, at the start and the end. */
static bool is_wanted(const struct config *config, enum stream stream)
{
    return stream == STREAM_HISTORY || stream == STREAM_SNAPSHOT ||
           !isnan(interval_of(config, stream));
}

/* The first multiple of the interval after `time`; the end, if that is as good as the same. */
static double next_due(const struct config *config, enum stream stream, double time)
{
    const double interval = interval_of(config, stream);
    if (isnan(interval))
        return INFINITY;
    if (interval == 0.0)
        return time;
    const double next = (floor(time / interval + SAME_TIME) + 1.0) * interval;
    return fabs(next - config->time.end) < SAME_TIME * interval ? config->time.end : next;
}

/* The rows that a state counts on must reach the disk before it does. */
static bool write_state(struct outputs *outputs, const struct solver *solver,
                        const struct streams *streams, struct result result, struct error *error)
{
    const double start = machine_clock();
    char *path = result_path(solver->config->output.directory, result);
    if (comm_is_root())
        history_sync(solver->config);
    snapshot_write(solver, streams, path, error);
    free(path);
    outputs->longest_write = fmax(outputs->longest_write, machine_clock() - start);
    return !failed(error);
}

static void write_grid(struct outputs *outputs, struct solver *solver, int64_t number,
                       struct error *error)
{
    const double start = machine_clock();
    char *path =
        result_path(solver->config->output.directory, (struct result){RESULT_GRID, number, false});
    athdf_write(solver, path, error);
    free(path);
    outputs->longest_write = fmax(outputs->longest_write, machine_clock() - start);
}

static bool write_stream(struct outputs *outputs, struct solver *solver, enum stream stream,
                         struct error *error)
{
    struct streams after = outputs->streams;
    const int64_t number = after.count[stream]++;
    after.step[stream] = solver->step;
    after.time[stream] = solver->time;
    if (stream == STREAM_HISTORY)
        history_write(solver, outputs->has_table, error);
    else if (stream == STREAM_SPECTRUM)
        spectra_write(solver, number, error);
    else if (stream == STREAM_GRID)
        write_grid(outputs, solver, number, error);
    else
        write_state(outputs, solver, &after, (struct result){RESULT_SNAPSHOT, number, false},
                    error);
    if (failed(error))
        return false;
    outputs->streams = after;
    outputs->next[stream] = next_due(solver->config, stream, solver->time);
    return true;
}

bool outputs_checkpoint(struct outputs *outputs, const struct solver *solver, enum result_kind kind,
                        struct error *error)
{
    if (!write_state(outputs, solver, &outputs->streams, (struct result){kind, solver->step, false},
                     error))
        return false;
    outputs->checkpoint_step = solver->step;
    outputs->checkpoint_clock = machine_clock();
    if (comm_is_root())
        directory_prune(solver->config, false, error);
    return comm_agree(error);
}

/* A grid that is due at a snapshot's time but for round-off is written with it. */
static double next_grid(const struct outputs *outputs, const struct config *config)
{
    const double grid = outputs->next[STREAM_GRID], snapshot = outputs->next[STREAM_SNAPSHOT];
    if (!config_has_grids(config))
        return INFINITY;
    return fabs(grid - snapshot) < SAME_TIME * config->output.grid_interval ? snapshot : grid;
}

bool outputs_write(struct outputs *outputs, struct solver *solver, bool last, struct error *error)
{
    solver_enter(solver, PHASE_OUTPUT);
    /* A snapshot records what else has been written, so it comes last. */
    static const enum stream turns[STREAMS] = {STREAM_HISTORY, STREAM_SPECTRUM, STREAM_GRID,
                                               STREAM_SNAPSHOT};
    if (solver->time >= next_grid(outputs, solver->config))
        outputs->next[STREAM_GRID] = solver->time;
    for (const enum stream *s = turns; s < turns + STREAMS && !failed(error); s++)
        if (is_wanted(solver->config, *s) && outputs->streams.step[*s] != solver->step &&
            (last || solver->time >= outputs->next[*s]))
            write_stream(outputs, solver, *s, error);
    const int64_t steps = solver->config->output.checkpoint_steps;
    const bool is_due =
        (steps > 0 && solver->step % steps == 0) || solver->survey.requests & REQUEST_CHECKPOINT;
    if (!failed(error) && is_due && outputs->checkpoint_step != solver->step)
        outputs_checkpoint(outputs, solver, RESULT_CHECKPOINT, error);
    return !failed(error);
}

bool outputs_write_parameters(const struct config *config, struct error *error)
{
    char *path = result_path(config->output.directory, (struct result){.kind = RESULT_PARAMETERS});
    char *parameters = config_text(config);
    files_write_text(path, parameters, error);
    free(parameters);
    free(path);
    return !failed(error);
}

bool outputs_begin(struct outputs *outputs, struct solver *solver, struct error *error)
{
    for (enum stream s = 0; s < STREAMS; s++)
        outputs->streams.step[s] = -1;
    outputs->checkpoint_step = solver->step;
    if (comm_is_root() && directory_claim(solver->config, &outputs->lock, error))
        outputs_write_parameters(solver->config, error);
    return comm_agree(error) && outputs_write(outputs, solver, true, error);
}

void outputs_continue(struct outputs *outputs, const struct solver *solver,
                      const struct streams *streams, const struct config *before)
{
    const struct config *config = solver->config;
    outputs->streams = *streams;
    outputs->checkpoint_clock = machine_clock();
    /* A write takes no longer than starting and reading did. */
    outputs->longest_write = machine_clock();
    for (enum stream s = 0; s < STREAMS; s++) {
        const bool is_same = interval_of(config, s) == interval_of(before, s);
        outputs->next[s] = next_due(config, s, is_same ? streams->time[s] : solver->time);
        if (streams->count[s] == 0)
            outputs->next[s] = solver->time;
    }
}

double outputs_next_stop(const struct outputs *outputs, const struct config *config)
{
    return fmin(fmin(outputs->next[STREAM_SNAPSHOT], next_grid(outputs, config)), config->time.end);
}
