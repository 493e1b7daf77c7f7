#include "src/output/directory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "src/base/comm.h"
#include "src/base/text.h"
#include "src/files/files.h"

enum { KEPT_CHECKPOINTS = 2 };

bool directory_check(const struct config *config, struct error *error)
{
    const result_list results = results_with_named_grids(config);
    if (results.count > 0 && !config->output.overwrite) {
        char *example = result_path("", results.items[0]);
        fail(error, STATUS_BAD_INPUT,
             "%s holds another run's results (%s); continue it with `lodestone resume`, choose "
             "another output.directory, or add output.overwrite=true to delete them",
             config->output.directory, example + 1);
        free(example);
    }
    free(results.items);
    return !failed(error);
}

bool directory_claim(const struct config *config, struct lock *lock, struct error *error)
{
    const char *path = config->output.directory;
    if (!files_make_directory(path, error) || !lock_take(lock, path, error) ||
        !directory_check(config, error))
        return false;
    const result_list results = results_with_named_grids(config);
    for (int64_t n = 0; n < results.count && !failed(error); n++)
        result_delete(path, results.items[n], error);
    free(results.items);
    return !failed(error);
}

/* The first free DIRECTORY/replaced_N. The caller frees it. */
static char *make_attic(const char *directory, struct error *error)
{
    for (int n = 1;; n++) {
        char *path = text_format("%s/replaced_%d", directory, n);
        if (mkdir(path, 0777) == 0)
            comm_warn("results that this resume replaces are kept in %s", path);
        else if (errno != EEXIST)
            fail_on_file(error, "create the directory", path);
        else {
            free(path);
            continue;
        }
        return path;
    }
}

static void store(const char *directory, const char *attic, struct result result, bool moves,
                  struct error *error)
{
    char *from = result_path(directory, result);
    char *to = result_path(attic, result);
    if (!moves)
        files_copy(from, to, INT64_MAX, error);
    else if (rename(from, to) != 0)
        fail_on_file(error, "move", from);
    free(from);
    free(to);
}

/* Of a named stream that had written nothing by then. It may be a file of the user's own. */
static bool is_of_new_stream(const struct config *config, struct result result,
                             const struct bookmark *bookmark)
{
    const enum stream stream = result_stream(config, result);
    return *result.grid_name && (stream == STREAMS || bookmark->streams.count[stream] == 0);
}

static bool is_later(const struct config *config, struct result result,
                     const struct bookmark *bookmark)
{
    const enum stream stream = result_stream(config, result);
    if (is_of_new_stream(config, result, bookmark))
        return true;
    if (result.kind == RESULT_STOP && result.number == bookmark->step)
        return !bookmark->is_stop;
    if (result_is_checkpoint(result))
        return result.number > bookmark->step;
    return stream < STREAMS && result.number >= bookmark->streams.count[stream];
}

bool directory_rewind(const struct config *config, const struct bookmark *bookmark, bool keeps_all,
                      struct error *error)
{
    const char *path = config->output.directory;
    const result_list results = results_with_named_grids(config);
    const struct result *end = results.items + results.count;
    bool stores = keeps_all;
    for (const struct result *r = results.items; r < end; r++)
        stores = stores || is_of_new_stream(config, *r, bookmark) ||
                 (result_is_state(*r) && is_later(config, *r, bookmark));
    char *attic = stores && !config->output.overwrite ? make_attic(path, error) : NULL;
    for (const struct result *r = results.items; r < end && !failed(error); r++) {
        const bool goes = is_later(config, *r, bookmark) || r->kind == RESULT_SUMMARY ||
                          r->kind == RESULT_PROGRESS;
        if (r->is_unfinished || (goes && !attic))
            result_delete(path, *r, error);
        else if (attic && (goes || r->kind < RESULT_SUMMARY))
            store(path, attic, *r, goes, error);
    }
    free(attic);
    free(results.items);
    return !failed(error);
}

bool directory_prune(const struct config *config, bool has_last_snapshot, struct error *error)
{
    const result_list results = results_checkpoints_in(config->output.directory);
    for (int64_t n = 0, newer = 0, periodic = 0; n < results.count && !failed(error); n++) {
        const struct result result = results.items[n];
        if (result.is_unfinished)
            continue;
        if (result.kind == RESULT_STOP ? has_last_snapshot || newer >= KEPT_CHECKPOINTS
                                       : periodic++ >= KEPT_CHECKPOINTS)
            result_delete(config->output.directory, result, error);
        newer++;
    }
    free(results.items);
    return !failed(error);
}
