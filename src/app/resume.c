#include "src/app/resume.h"

#include <inttypes.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "src/app/commands.h"
#include "src/app/evolve.h"
#include "src/app/forecast/limits.h"
#include "src/app/log/log.h"
#include "src/io/adoption.h"
#include "src/io/reopen.h"
#include "src/io/restart_files.h"
#include "src/io/snapshots/changes.h"
#include "src/io/stop_requests.h"
#include "src/params/sections/read.h"
#include "src/params/sections/resume_overrides.h"
#include "src/util/comm.h"
#include "src/util/files/files.h"
#include "src/util/files/table.h"
#include "src/util/text.h"

struct resumption {
    const char *home; /* the directory that holds the states */
    struct overrides overrides;
    const char *file;     /* a parameter file that gives the changes instead, or NULL */
    struct config wanted; /* from that and the overrides */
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

static bool lock_if_at_home(struct resumption *r, const struct bookmark *bookmark,
                            struct error *error)
{
    const char *directory = r->simulation.config.output.directory;
    if (comm_is_root() && files_are_same(r->home, directory))
        directory_hold(&r->simulation.outputs.directory, directory, error);
    else if (comm_is_root())
        directory_check(&r->simulation.config, bookmark, error);
    return comm_agree(error);
}

/* With no step to take, it would only relabel the results. */
static bool refuse_idle_change(const struct resumption *r, struct error *error)
{
    const struct config *config = &r->simulation.config;
    const struct header *header = &r->source.header;
    char *key = resume_first_change(config, &r->source.config);
    if (key && comm_is_root() && files_are_same(r->home, config->output.directory) &&
        (header->time >= config->time.end || header->step == config->time.max_steps) &&
        !restore_projects(&r->source, config))
        fail(error, STATUS_BAD_INPUT,
             "the run in %s has finished with another %s; raise time.end or time.max_steps to go "
             "on with this one, or choose another output.directory",
             r->home, key);
    free(key);
    return comm_agree(error);
}

static bool settle_parameters(struct resumption *r, struct error *error)
{
    struct config *config = &r->simulation.config;
    const struct source *source = &r->source;
    const struct overrides changes =
        r->file ? resume_overrides_for(&r->wanted, &source->config, error) : r->overrides;
    if (!failed(error))
        resume_overrides_apply(config, &source->config, source->path, r->home, changes, error);
    if (r->file)
        resume_free_overrides(changes);
    if (r->file && failed(error))
        error_append(error, "; %s differs in that from the run in %s", r->file, r->home);
    if (!comm_agree(error) || !config_load_files(config, error) ||
        !check_end(source, config, error) || !refuse_idle_change(r, error))
        return false;
    char *change = resume_first_change(config, &source->config);
    if (change)
        resume_note_overrides(config, r->overrides);
    free(change);
    resume_note_changes(config, &source->config, source->header.time, source->header.step);
    return true;
}

/* `is_unphysical` tells whether a failure was the file's own, so that an older one may serve. */
static bool load(struct resumption *r, const char *path, bool *is_unphysical, struct error *error)
{
    struct config *config = &r->simulation.config;
    *is_unphysical = !restore_open(&r->source, path, error) &&
                     r->source.header.version <= SNAPSHOT_FORMAT_VERSION;
    if (failed(error))
        return false;
    const struct bookmark bookmark = reopen_bookmark(&r->source);
    const struct run_mark mark = {bookmark.time, bookmark.step};
    if (!settle_parameters(r, error) || !lock_if_at_home(r, &bookmark, error) ||
        !run_open(&r->simulation.run, config, SETUP_TO_RESUME, error) ||
        !limits_allow(&r->simulation.run.solution, mark, error))
        return false;
    *is_unphysical = !(run_restore(&r->simulation.run, &r->source, error) &&
                       reopen_is_possible(&r->source, error)) &&
                     error->status == STATUS_FILE_ERROR &&
                     !comm_max(failed(r->simulation.run.solution.setup.fault));
    return !failed(error) && limits_allow(&r->simulation.run.solution, mark, error);
}

static bool resume_from(struct resumption *r, const char *path, bool *is_unphysical,
                        struct error *error)
{
    struct simulation *simulation = &r->simulation;
    if (load(r, path, is_unphysical, error)) {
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

/* Collective. What the run itself was told, whatever the overrides. `is_as_wanted` tells whether a
 * parameter file asks for that very run again. */
static bool is_without_snapshots(const struct resumption *r, const char *parameters,
                                 bool *is_as_wanted)
{
    struct config config;
    const bool is_without =
        config_read(&config, parameters, (struct overrides){0}, &(struct error){0}) &&
        !config.output.snapshots;
    char *change = is_without && r->file ? resume_first_change(&r->wanted, &config) : NULL;
    *is_as_wanted = is_without && r->file && !change && r->wanted.time.end == config.time.end &&
                    r->wanted.time.max_steps == config.time.max_steps;
    free(change);
    config_free(&config);
    return is_without;
}

/* Gives whether a run has been there. */
static bool check_may_start_again(const char *home, bool is_without_snapshots, struct error *error)
{
    struct ledger ledger = adoption_find_ledger(home);
    const bool has_begun = result_is_listed(&ledger, (struct result){.kind = RESULT_PARAMETERS});
    const bool has_ended = result_is_listed(&ledger, (struct result){.kind = RESULT_SUMMARY});
    char *history = result_path(home, (struct result){.kind = RESULT_HISTORY});
    if (has_begun && is_without_snapshots && has_ended)
        fail(error, STATUS_BAD_INPUT,
             "the run in %s has ended with output.snapshots = false, and left no state to resume",
             home);
    else if (has_begun && !is_without_snapshots && (table_rows(history) > 1 || has_ended))
        fail(error, STATUS_BAD_INPUT,
             "%s holds results but no snapshot or checkpoint; put one back, or name its file",
             home);
    free(history);
    ledger_free(&ledger);
    return has_begun;
}

static bool read_again(struct resumption *r, const char *path, struct error *error)
{
    if (r->file)
        return config_read(&r->simulation.config, r->file, r->overrides, error);
    const char *quote = strchr(r->home, '"') ? "'" : "\"";
    char *arguments[1 + r->overrides.count];
    arguments[0] = text_format("output.directory=%s%s%s", quote, r->home, quote);
    memcpy(arguments + 1, r->overrides.text, (size_t)r->overrides.count * sizeof *arguments);
    config_read(&r->simulation.config, path, (struct overrides){1 + r->overrides.count, arguments},
                error);
    free(arguments[0]);
    return !failed(error);
}

/* For a run that was killed before its first state was whole. */
static bool start_again(struct resumption *r, struct error *error)
{
    char *path = result_path(r->home, (struct result){.kind = RESULT_PARAMETERS});
    bool is_as_wanted = false;
    const bool is_without = is_without_snapshots(r, path, &is_as_wanted);
    const bool has_begun =
        comm_max(comm_is_root() && check_may_start_again(r->home, is_without, error));
    if (!has_begun && !r->file)
        fail(error, STATUS_BAD_INPUT, "%s holds no run to resume", r->home);
    if (!comm_agree(error) && is_as_wanted) { /* the refusal was that it has ended */
        *error = (struct error){0};
        comm_warn("this run has finished");
    } else if (!failed(error) && read_again(r, path, error) &&
               lock_if_at_home(r, &(struct bookmark){0}, error)) {
        resume_note_overrides(&r->simulation.config, r->overrides);
        if (has_begun)
            comm_warn("%s holds no snapshot or checkpoint yet, so the run starts again", r->home);
        r->simulation.config.output.overwrite |=
            has_begun && r->simulation.outputs.directory.lock.path != NULL;
        simulation_start(&r->simulation, error);
    }
    simulation_clear(&r->simulation);
    free(path);
    return !failed(error);
}

static bool resume_newest(struct resumption *r, struct error *error)
{
    const result_list states =
        comm_is_root() ? restart_files_in(r->home, !r->file) : (result_list){0};
    const int64_t count = comm_max(states.count);
    bool is_unphysical = true;
    for (int64_t n = 0; n < count && is_unphysical; n++) {
        if (n > 0)
            comm_warn("%s; trying the one before", error->message);
        *error = (struct error){0};
        char *path = comm_share_text(states.count ? result_path(r->home, states.items[n]) : NULL);
        resume_from(r, path, &is_unphysical, error);
        free(path);
    }
    free(states.items);
    return count > 0 ? !failed(error) : start_again(r, error);
}

bool resume_or_start(const char *file, struct overrides overrides, struct error *error)
{
    struct resumption *r = allocate(1, sizeof *r);
    r->file = file;
    r->overrides = overrides;
    r->home = r->wanted.output.directory;
    if (config_read(&r->wanted, file, overrides, error)) {
        resume_note_overrides(&r->wanted, overrides);
        resume_newest(r, error);
    }
    config_free(&r->wanted);
    free(r);
    return !failed(error);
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
