#include "src/io/stop_requests.h"

#include <inttypes.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "src/util/comm.h"
#include "src/util/machine/machine.h"
#include "src/util/text.h"

/* A cluster's file system should not be asked at every step. */
#define FILE_LOOK_SECONDS 0.25

static atomic_bool is_signalled;

static void note_signal(int number)
{
    (void)number;
    is_signalled = true;
}

void stop_requests_catch_signals(void)
{
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGINT, &action, NULL);
}

static char *stop_path(const struct config *config)
{
    return text_format("%s/STOP", config->output.directory);
}

/* If not now, the run could stop only after two more steps and a write. Both may take longer than
 * they have so far, and the launcher's time was not counted. */
static bool is_near_wall_limit(const struct stop_requests *watch, double limit,
                               double longest_write)
{
    const double margin = 3.0 * watch->longest_lap + 2.0 * longest_write + fmin(0.02 * limit, 60.0);
    return watch->last_look + margin >= limit;
}

unsigned stop_requests_look(struct stop_requests *watch, const struct config *config,
                            const struct outputs *outputs)
{
    const double now = machine_clock();
    const bool is_first = watch->last_look == 0.0;
    watch->longest_lap = is_first ? 0.0 : fmax(watch->longest_lap, now - watch->last_look);
    watch->last_look = now;
    unsigned requests = is_signalled ? REQUEST_SIGNAL : 0;
    if (now - outputs->checkpoint_clock >= config->output.checkpoint_wall)
        requests |= REQUEST_CHECKPOINT;
    if (is_near_wall_limit(watch, config->time.wall_limit, outputs->longest_write))
        requests |= REQUEST_WALL_LIMIT;
    if (comm_is_root() && (is_first || now - watch->last_file_look >= FILE_LOOK_SECONDS)) {
        char *path = stop_path(config);
        requests |= access(path, F_OK) == 0 ? REQUEST_STOP_FILE : 0;
        watch->last_file_look = now;
        free(path);
    }
    return requests;
}

bool stop_requests_let_go_on(const struct solution *solution, uint64_t requests,
                             struct error *error)
{
    const char *cause = requests & REQUEST_STOP_FILE    ? "a STOP file"
                        : requests & REQUEST_SIGNAL     ? "a signal"
                        : requests & REQUEST_WALL_LIMIT ? "time.wall_limit"
                                                        : NULL;
    return !cause || fail(error, STATUS_STOPPED, "stopped by %s at t = %.10g (step %" PRId64 ")",
                          cause, solution->now.time, solution->step);
}

void stop_requests_clear(const struct config *config)
{
    char *path = stop_path(config);
    unlink(path);
    free(path);
}
