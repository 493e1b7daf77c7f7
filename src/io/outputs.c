#include "src/io/outputs.h"

#include <stdlib.h>
#include <string.h>

#include "src/io/grids/athdf.h"
#include "src/io/particles/tracer_file.h"
#include "src/io/snapshots/snapshot.h"
#include "src/io/spectra.h"
#include "src/io/stop_requests.h"
#include "src/physics/tracers/tracers.h"
#include "src/util/comm.h"
#include "src/util/files/commit.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/phases.h"

/* Times this close, as a fraction of the interval, are the same time. */
#define SAME_TIME 1e-9

/* A history, snapshots and any tracers are written even with no interval, at the start and the end.
 */
static bool is_wanted(const struct config *config, enum stream stream)
{
    return stream == STREAM_HISTORY || stream == STREAM_SNAPSHOT ||
           (stream == STREAM_TRACERS && config->tracers.count > 0) ||
           !isnan(stream_interval(config, stream));
}

/* The first multiple of the interval after `time`; the end, if that is as good as the same. */
static double next_due(const struct config *config, enum stream stream, double time)
{
    const double interval = stream_interval(config, stream);
    if (isnan(interval))
        return INFINITY;
    if (interval == 0.0)
        return time;
    const double next = (floor(time / interval + SAME_TIME) + 1.0) * interval;
    return fabs(next - config->time.end) < SAME_TIME * interval ? config->time.end : next;
}

/* The rows that a state counts on must reach the disk before it does. */
static bool write_state(struct outputs *outputs, struct subject subject,
                        const struct streams *streams, struct result result, struct error *error)
{
    struct solution *solution = subject.solution;
    const double start = machine_clock();
    char *path = result_path(solution->config->output.directory, result);
    if (comm_is_root())
        history_sync(solution->config);
    struct archive archive = {0};
    struct streams saved = *streams;
    solution_archive(solution, &archive);
    stepper_archive(subject.stepper, solution, &archive);
    budget_archive(subject, &archive);
    terms_archive(subject.terms, solution, solution->config, &archive);
    streams_archive(&saved, solution->now.time, solution->step, &archive);
    snapshot_write(solution, tracers_of(subject.terms), &archive, path, error);
    archive_free(&archive);
    free(path);
    outputs->longest_write = fmax(outputs->longest_write, machine_clock() - start);
    return !failed(error);
}

static void write_grid(struct outputs *outputs, struct solution *solution, enum stream stream,
                       int64_t number, struct error *error)
{
    const double start = machine_clock();
    const struct sampling sampling = stream_sampling(solution->config, stream);
    char *path = result_path(solution->config->output.directory,
                             result_of_grid(sampling.name, RESULT_GRID, number));
    athdf_write(solution, &sampling, path, error);
    free(path);
    outputs->longest_write = fmax(outputs->longest_write, machine_clock() - start);
}

static void write_tracers(struct outputs *outputs, struct subject subject, int64_t number,
                          struct error *error)
{
    const double start = machine_clock();
    char *path = result_path(subject.solution->config->output.directory,
                             (struct result){.kind = RESULT_TRACERS, .number = number});
    tracer_file_write(subject.solution, subject.terms, path, error);
    free(path);
    outputs->longest_write = fmax(outputs->longest_write, machine_clock() - start);
}

static bool write_stream(struct outputs *outputs, struct subject subject, enum stream stream,
                         struct error *error)
{
    struct solution *solution = subject.solution;
    if (stream == STREAM_SNAPSHOT && !solution->config->output.snapshots) {
        /* Steps still land on its times, so that the solution is the same. */
        outputs->next[stream] = next_due(solution->config, stream, solution->now.time);
        return true;
    }
    struct streams after = outputs->streams;
    const int64_t number = after.count[stream]++;
    after.step[stream] = solution->step;
    after.time[stream] = solution->now.time;
    if (stream == STREAM_HISTORY)
        history_write(subject, outputs->has_table, error);
    else if (stream == STREAM_SPECTRUM)
        spectra_write(solution, number, error);
    else if (stream == STREAM_TRACERS)
        write_tracers(outputs, subject, number, error);
    else if (stream >= STREAM_GRID)
        write_grid(outputs, solution, stream, number, error);
    else
        write_state(outputs, subject, &after,
                    (struct result){.kind = RESULT_SNAPSHOT, .number = number}, error);
    if (failed(error))
        return false;
    outputs->streams = after;
    outputs->next[stream] = next_due(solution->config, stream, solution->now.time);
    return true;
}

static bool is_taken(const struct ledger *ledger, struct result result)
{
    char *path = result_path(ledger->directory, result);
    const bool is_users = files_exist(path) && ledger_owner(ledger, path) != OWNER_RUN;
    free(path);
    return is_users;
}

bool outputs_checkpoint(struct outputs *outputs, struct subject subject, enum result_kind kind,
                        struct error *error)
{
    struct solution *solution = subject.solution;
    struct result result = {.kind = kind, .number = solution->step};
    if (comm_max(comm_is_root() && is_taken(&outputs->directory.ledger, result)))
        result.kind = kind == RESULT_STOP ? RESULT_CHECKPOINT : RESULT_STOP;
    if (!write_state(outputs, subject, &outputs->streams, result, error))
        return false;
    outputs->checkpoint_step = solution->step;
    outputs->checkpoint_clock = machine_clock();
    if (comm_is_root())
        directory_prune(&outputs->directory, false, error);
    return comm_agree(error);
}

/* A grid or a file of tracers that is due with a snapshot or another grid, but for round-off, is
 * written with it. */
static void find_due_times(const struct outputs *outputs, const struct config *config,
                           double due[STREAMS])
{
    memcpy(due, outputs->next, sizeof outputs->next);
    for (enum stream s = STREAM_GRID; s < STREAMS; s++) {
        const double interval = stream_interval(config, s);
        if (isnan(interval))
            due[s] = INFINITY;
        for (enum stream other = STREAM_SNAPSHOT; other < s; other++)
            if (fabs(due[s] - due[other]) < SAME_TIME * interval) {
                due[s] = due[other];
                break;
            }
    }
    for (enum stream other = STREAM_SNAPSHOT; other < STREAMS; other++)
        if (fabs(due[STREAM_TRACERS] - due[other]) <
            SAME_TIME * stream_interval(config, STREAM_TRACERS))
            due[STREAM_TRACERS] = fmin(due[STREAM_TRACERS], due[other]);
}

/* A snapshot records what else has been written, so it comes last. */
static enum stream stream_in_turn(int turn)
{
    return turn == STREAMS - 1 ? STREAM_SNAPSHOT : (enum stream)(turn + (turn >= STREAM_SNAPSHOT));
}

bool outputs_write(struct outputs *outputs, struct subject subject, bool last, struct error *error)
{
    struct solution *solution = subject.solution;
    phase_enter(PHASE_OUTPUT);
    double due[STREAMS];
    find_due_times(outputs, solution->config, due);
    for (int turn = 0; turn < STREAMS && !failed(error); turn++) {
        const enum stream s = stream_in_turn(turn);
        if (is_wanted(solution->config, s) && outputs->streams.step[s] != solution->step &&
            (last || solution->now.time >= due[s]))
            write_stream(outputs, subject, s, error);
    }
    const int64_t steps = solution->config->output.checkpoint_steps;
    const bool is_due = (steps > 0 && solution->step % steps == 0) ||
                        subject.stepper->found.requests & REQUEST_CHECKPOINT;
    if (!failed(error) && is_due && outputs->checkpoint_step != solution->step)
        outputs_checkpoint(outputs, subject, RESULT_CHECKPOINT, error);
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

bool outputs_begin(struct outputs *outputs, struct subject subject, struct error *error)
{
    struct solution *solution = subject.solution;
    for (enum stream s = 0; s < STREAMS; s++)
        outputs->streams.step[s] = -1;
    outputs->checkpoint_step = solution->step;
    if (comm_is_root() && directory_claim(&outputs->directory, solution->config,
                                          &(struct bookmark){.time = solution->now.time}, error))
        outputs_write_parameters(solution->config, error);
    if (!comm_agree(error) || !outputs_write(outputs, subject, true, error))
        return false;
    if (!solution->config->output.snapshots) /* then none stands in for a checkpoint */
        outputs->checkpoint_step = -1;
    return true;
}

void outputs_continue(struct outputs *outputs, const struct solution *solution,
                      const struct streams *streams, const struct config *before)
{
    const struct config *config = solution->config;
    outputs->streams = *streams;
    outputs->checkpoint_clock = machine_clock();
    /* A write takes no longer than starting and reading did. */
    outputs->longest_write = machine_clock();
    for (enum stream s = 0; s < STREAMS; s++) {
        const bool is_same = stream_interval(config, s) == stream_interval(before, s);
        outputs->next[s] = next_due(config, s, is_same ? streams->time[s] : solution->now.time);
        if (streams->count[s] == 0 || (s == STREAM_TRACERS && before->tracers.count == 0))
            outputs->next[s] = solution->now.time;
    }
}

double outputs_next_stop(const struct outputs *outputs, const struct config *config)
{
    double due[STREAMS], stop = config->time.end;
    find_due_times(outputs, config, due);
    for (enum stream s = STREAM_SNAPSHOT; s < STREAMS; s++)
        stop = fmin(stop, due[s]);
    return stop;
}
