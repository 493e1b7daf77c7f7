#include "src/io/directory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "src/io/adoption.h"
#include "src/util/comm.h"
#include "src/util/files/commit.h"
#include "src/util/text.h"

enum { KEPT_CHECKPOINTS = 2 };

/* What becomes of a file. Those that are appended to or rewritten stay, and leave a copy. */
enum fate { STAYS, GOES, GOES_TO_ATTIC, IS_COPIED, IS_COPIED_TO_ATTIC, IS_IN_THE_WAY };

struct clearing {
    const struct config *config;
    const struct ledger *ledger;
    const struct bookmark *bookmark;
    bool clears_all;
};

bool directory_hold(struct directory *directory, const char *path, struct error *error)
{
    if (directory->lock.path)
        return true;
    if (!files_make_directory(path, error) || !lock_take(&directory->lock, path, error))
        return false;
    directory->ledger = adoption_find_ledger(path);
    return true;
}

void directory_close_tables(struct directory *directory)
{
    for (enum result_kind kind = RESULT_HISTORY; kind < RESULT_SUMMARY; kind++) {
        char *path = result_path(directory->ledger.directory, (struct result){.kind = kind});
        if (ledger_owner(&directory->ledger, path) == OWNER_RUN)
            ledger_adopt(&directory->ledger, path, OWNER_RUN);
        free(path);
    }
}

void directory_release(struct directory *directory)
{
    ledger_free(&directory->ledger);
    lock_release(&directory->lock);
}

/* The key that names it, or NULL. */
static const char *use_as_input(const struct config *config, struct result result)
{
    char *path = result_path(config->output.directory, result);
    const char *key = files_are_same(path, config->problem.file)    ? "problem.file"
                      : files_are_same(path, config->cooling.table) ? "cooling.table"
                                                                    : NULL;
    free(path);
    return key;
}

/* A checkpoint has two names to choose from. */
static bool will_be_written(const struct clearing *c, struct result result)
{
    const enum stream stream = result_stream(c->config, result);
    if (result_is_checkpoint(result) || !result_is_wanted(c->config, result))
        return false;
    if (stream == STREAMS)
        return true;
    const double due =
        (c->config->time.end - c->bookmark->time) / stream_interval(c->config, stream);
    const int64_t ahead = result.number - c->bookmark->streams.count[stream];
    return ahead >= 0 && (double)ahead <= ceil(fmax(due, 0.0)) + 1.0;
}

static bool is_later(const struct clearing *c, struct result result)
{
    const enum stream stream = result_stream(c->config, result);
    if (result.kind == RESULT_STOP && result.number == c->bookmark->step)
        return !c->bookmark->is_stop;
    if (result_is_checkpoint(result))
        return result.number > c->bookmark->step;
    if (stream < STREAMS)
        return result.number >= c->bookmark->streams.count[stream];
    return result.kind >= RESULT_SUMMARY;
}

/* A state or a table that has changed may only have been damaged, so it is kept aside. Any other
 * file has then become the user's. */
static enum fate fate_of(const struct clearing *c, struct result result)
{
    const bool goes = c->clears_all || is_later(c, result);
    if (result.is_unfinished)
        return GOES;
    if (!goes && result.kind >= RESULT_SUMMARY)
        return STAYS;
    const enum ownership owner = result_owner(c->ledger, result);
    const bool is_table = result.kind > RESULT_PARAMETERS && result.kind < RESULT_SUMMARY;
    if (owner == OWNER_USER || use_as_input(c->config, result) ||
        (owner == OWNER_CHANGED && !is_table && !result_is_state(result)))
        return will_be_written(c, result) ? IS_IN_THE_WAY : STAYS;
    if (owner == OWNER_RUN)
        return goes ? GOES : IS_COPIED;
    return goes ? GOES_TO_ATTIC : IS_COPIED_TO_ATTIC;
}

static void refuse_obstacle(const struct clearing *c, struct result result, struct error *error)
{
    char *path = result_path(c->config->output.directory, result);
    const char *key = use_as_input(c->config, result);
    fail(error, STATUS_BAD_INPUT,
         "%s is %s, and the run would replace it; move it away, or choose another output.directory",
         path, key ? key : "not as a run wrote it");
    if (result.kind == RESULT_PARAMETERS && c->bookmark->step > 0)
        error_append(error, "; `lodestone run --resume FILE.ini` takes up the changes in a file");
    free(path);
}

/* The caller frees them. */
static enum fate *decide(const struct clearing *c, result_list results, struct error *error)
{
    enum fate *fates = allocate(results.count + 1, sizeof *fates);
    for (int64_t n = 0; n < results.count && !failed(error); n++)
        if ((fates[n] = fate_of(c, results.items[n])) == IS_IN_THE_WAY)
            refuse_obstacle(c, results.items[n], error);
    return fates;
}

static bool refuse_other_run(const struct config *config, const struct ledger *ledger,
                             result_list results, struct error *error)
{
    for (int64_t n = 0; n < results.count && !config->output.overwrite && !failed(error); n++) {
        if (!result_is_listed(ledger, results.items[n]))
            continue;
        char *example = result_path("", results.items[n]);
        fail(error, STATUS_BAD_INPUT,
             "%s holds another run's results (%s); continue it with `lodestone resume`, choose "
             "another output.directory, or add output.overwrite=true to delete them",
             config->output.directory, example + 1);
        free(example);
    }
    return !failed(error);
}

bool directory_check(const struct config *config, const struct bookmark *bookmark,
                     struct error *error)
{
    struct ledger ledger = adoption_find_ledger(config->output.directory);
    const result_list results = results_in(config->output.directory);
    if (refuse_other_run(config, &ledger, results, error))
        free(decide(&(struct clearing){config, &ledger, bookmark, true}, results, error));
    free(results.items);
    ledger_free(&ledger);
    return !failed(error);
}

/* The first free DIRECTORY/replaced_N. The caller frees it. */
static char *make_attic(const char *directory, struct error *error)
{
    for (int n = 1;; n++) {
        char *path = text_format("%s/replaced_%d", directory, n);
        if (mkdir(path, 0777) == 0)
            comm_warn("results that this run replaces are kept in %s", path);
        else if (errno != EEXIST)
            fail_on_file(error, "create the directory", path);
        else {
            free(path);
            continue;
        }
        return path;
    }
}

static void store(struct ledger *ledger, const char *attic, struct result result, bool moves,
                  struct error *error)
{
    char *from = result_path(ledger->directory, result);
    char *to = result_path(attic, result);
    if (moves && rename(from, to) != 0)
        fail_on_file(error, "move", from);
    else if (moves)
        ledger_forget(from);
    else if (files_copy(from, to, INT64_MAX, error))
        ledger_adopt(ledger, from, OWNER_RUN);
    free(from);
    free(to);
}

/* What stays of an earlier run, such as this one's input, is the user's from now on. */
static void disown(const struct ledger *ledger, struct result result)
{
    char *path = result_path(ledger->directory, result);
    ledger_forget(path);
    free(path);
}

/* Nothing changes if a file is in the way. Later states are kept, and so are the grids of a stream
 * that had not begun. */
static bool clear(struct ledger *ledger, const struct clearing *c, bool keeps_all,
                  struct error *error)
{
    const result_list results = results_in(ledger->directory);
    enum fate *fates = decide(c, results, error);
    bool has_attic = false;
    for (int64_t n = 0; n < results.count; n++) {
        const struct result r = results.items[n];
        const enum stream stream = result_stream(c->config, r);
        const bool is_of_new_stream =
            *r.grid_name && (stream == STREAMS || c->bookmark->streams.count[stream] == 0);
        keeps_all |= fates[n] == GOES && (result_is_state(r) || is_of_new_stream);
        has_attic |= fates[n] == GOES_TO_ATTIC || fates[n] == IS_COPIED_TO_ATTIC;
    }
    keeps_all = (keeps_all || has_attic) && !c->config->output.overwrite;
    char *attic = !failed(error) && ledger_keep(ledger, error) && (keeps_all || has_attic)
                      ? make_attic(ledger->directory, error)
                      : NULL;
    for (int64_t n = 0; n < results.count && !failed(error); n++) {
        const struct result r = results.items[n];
        if (fates[n] == GOES && (r.is_unfinished || !keeps_all))
            result_delete(ledger, r, error);
        else if (fates[n] != STAYS && (keeps_all || fates[n] != IS_COPIED))
            store(ledger, attic, r, fates[n] <= GOES_TO_ATTIC, error);
        else if (c->clears_all)
            disown(ledger, r);
    }
    free(attic);
    free(fates);
    free(results.items);
    return !failed(error);
}

bool directory_claim(struct directory *directory, const struct config *config,
                     const struct bookmark *bookmark, struct error *error)
{
    return directory_hold(directory, config->output.directory, error) &&
           directory_check(config, bookmark, error) &&
           clear(&directory->ledger, &(struct clearing){config, &directory->ledger, bookmark, true},
                 false, error);
}

bool directory_rewind(struct directory *directory, const struct config *config,
                      const struct bookmark *bookmark, bool keeps_all, struct error *error)
{
    const struct clearing later = {config, &directory->ledger, bookmark, bookmark->is_stranger};
    return clear(&directory->ledger, &later, keeps_all, error);
}

bool directory_prune(const struct directory *directory, bool has_last_snapshot, struct error *error)
{
    const struct ledger *ledger = &directory->ledger;
    const result_list results = results_checkpoints_in(ledger->directory);
    for (int64_t n = 0, newer = 0, periodic = 0; n < results.count && !failed(error); n++) {
        const struct result result = results.items[n];
        if (!result_is_checkpoint(result) || result_owner(ledger, result) != OWNER_RUN)
            continue;
        if (result.kind == RESULT_STOP ? has_last_snapshot || newer >= KEPT_CHECKPOINTS
                                       : periodic++ >= KEPT_CHECKPOINTS)
            result_delete(ledger, result, error);
        newer++;
    }
    free(results.items);
    return !failed(error);
}
