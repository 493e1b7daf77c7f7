#include <inttypes.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "src/base/comm.h"
#include "src/base/text.h"
#include "src/cli/commands.h"
#include "src/cli/evolve.h"
#include "src/cooling/table.h"
#include "src/files/files.h"
#include "src/files/table.h"
#include "src/output/reopen.h"
#include "src/output/restart_files.h"
#include "src/output/stop_requests.h"
#include "src/report/log.h"
#include "src/settings/read.h"
#include "src/settings/resume_overrides.h"

struct resumption {
    const char *home; /* the directory that holds the states */
    struct overrides overrides;
    struct source source;
    struct simulation simulation;
};

static bool check_end(const struct source *source, const struct config *config, struct error *error)
{
    if (config->time.end < source->header.time)
        return fail(error, STATUS_BAD_INPUT, "time.end = %.10g is before t = %.10g, the time of %s",
                    config->time.end, source->header.time, source->path);
    if (config->time.max_steps >= 0 && config->time.max_steps < source->header.step)
        return fail(error, STATUS_BAD_INPUT,
                    "time.max_steps counts from the start of the run, and %s is at step %" PRId64,
                    source->path, source->header.step);
    return true;
}

static bool lock_if_at_home(struct resumption *r, struct error *error)
{
    if (comm_is_root() && files_are_same(r->home, r->simulation.config.output.directory))
        lock_take(&r->simulation.outputs.lock, r->home, error);
    else if (comm_is_root())
        directory_check(&r->simulation.config, error);
    return comm_agree(error);
}

/* `is_spoilt` tells whether a failure was the file's own, so that an older one may serve. */
static bool load(struct resumption *r, const char *path, bool *is_spoilt, struct error *error)
{
    struct config *config = &r->simulation.config;
    *is_spoilt = !restore_open(&r->source, path, error) &&
                 r->source.header.version <= SNAPSHOT_FORMAT_VERSION;
    if (failed(error))
        return false;
    resume_overrides_apply(config, &r->source.config, path, r->home, r->overrides, error);
    if (!comm_agree(error) || !cooling_table_load(config, error) ||
        !check_end(&r->source, config, error) || !lock_if_at_home(r, error) ||
        !run_open(&r->simulation.run, config, SETUP_TO_RESUME, error))
        return false;
    *is_spoilt = !(run_restore(&r->simulation.run, &r->source, error) &&
                   reopen_is_possible(&r->source, error)) &&
                 error->status == STATUS_FILE_ERROR &&
                 !comm_max(failed(r->simulation.run.solution.setup.fault));
    return !failed(error);
}

static bool resume_from(struct resumption *r, const char *path, bool *is_spoilt,
                        struct error *error)
{
    struct simulation *simulation = &r->simulation;
    if (load(r, path, is_spoilt, error)) {
        log_banner(&simulation->config, &r->source.config, "");
        log_resumed(&simulation->run.solution, path);
        if (simulation_is_finished(&simulation->run.solution) &&
            reopen_is_needless(&r->source, &simulation->config, r->home))
            comm_warn("this run has finished; to go on, raise time.end or time.max_steps");
        else if (reopen_outputs(&simulation->outputs, simulation_subject(simulation), &r->source,
                                r->home, error))
            simulation_evolve(simulation, error);
    }
    simulation_clear(simulation);
    restore_close(&r->source);
    return !failed(error);
}

/* Collective. What the run itself was told, whatever the overrides. */
static bool is_without_snapshots(const char *parameters)
{
    struct config config;
    const bool is_without =
        config_read(&config, parameters, (struct overrides){0}, &(struct error){0}) &&
        !config.output.snapshots;
    config_free(&config);
    return is_without;
}

static void check_may_start_again(const char *home, bool is_without_snapshots, struct error *error)
{
    const bool has_ended = result_size(home, RESULT_SUMMARY) >= 0;
    char *history = result_path(home, (struct result){.kind = RESULT_HISTORY});
    if (result_size(home, RESULT_PARAMETERS) < 0)
        fail(error, STATUS_BAD_INPUT, "%s holds no run to resume", home);
    else if (is_without_snapshots && has_ended)
        fail(error, STATUS_BAD_INPUT,
             "the run in %s has ended with output.snapshots = false, and left no state to resume",
             home);
    else if (!is_without_snapshots && (table_rows(history) > 1 || has_ended))
        fail(error, STATUS_BAD_INPUT,
             "%s holds results but no snapshot or checkpoint; put one back, or name its file",
             home);
    free(history);
}

/* For a run that was killed before its first state was whole. */
static bool start_again(struct resumption *r, struct error *error)
{
    char *path = result_path(r->home, (struct result){.kind = RESULT_PARAMETERS});
    const char *quote = strchr(r->home, '"') ? "'" : "\"";
    char *arguments[1 + r->overrides.count];
    arguments[0] = text_format("output.directory=%s%s%s", quote, r->home, quote);
    memcpy(arguments + 1, r->overrides.text, (size_t)r->overrides.count * sizeof *arguments);
    struct config *config = &r->simulation.config;
    const bool is_without = is_without_snapshots(path);
    if (comm_is_root())
        check_may_start_again(r->home, is_without, error);
    if (comm_agree(error) &&
        config_read(config, path, (struct overrides){1 + r->overrides.count, arguments}, error) &&
        lock_if_at_home(r, error)) {
        comm_warn("%s holds no snapshot or checkpoint yet, so the run starts again", r->home);
        config->output.overwrite |= r->simulation.outputs.lock.path != NULL;
        simulation_start(&r->simulation, error);
    }
    simulation_clear(&r->simulation);
    free(arguments[0]);
    free(path);
    return !failed(error);
}

static bool resume_newest(struct resumption *r, struct error *error)
{
    const result_list states = comm_is_root() ? restart_files_in(r->home) : (result_list){0};
    const int64_t count = comm_max(states.count);
    bool is_spoilt = true;
    for (int64_t n = 0; n < count && is_spoilt; n++) {
        if (n > 0)
            comm_warn("%s; trying the one before", error->message);
        *error = (struct error){0};
        char *path = comm_share_text(states.count ? result_path(r->home, states.items[n]) : NULL);
        resume_from(r, path, &is_spoilt, error);
        free(path);
    }
    free(states.items);
    return count > 0 ? !failed(error) : start_again(r, error);
}

bool command_resume(int argc, char **argv, struct error *error)
{
    stop_requests_catch_signals();
    struct stat status;
    const bool is_directory =
        comm_max(comm_is_root() && stat(argv[0], &status) == 0 && S_ISDIR(status.st_mode));
    char *copy = copy_text(argv[0]);
    struct resumption *r = allocate(1, sizeof *r);
    r->home = is_directory ? copy : dirname(copy);
    r->overrides = (struct overrides){argc - 1, argv + 1};
    if (is_directory)
        resume_newest(r, error);
    else
        resume_from(r, argv[0], &(bool){false}, error);
    free(r);
    free(copy);
    return !failed(error);
}
