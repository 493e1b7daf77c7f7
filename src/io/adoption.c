#include "src/io/adoption.h"

#include <stdlib.h>
#include <string.h>

#include "src/io/snapshots/header.h"
#include "src/params/sections/migration.h"
#include "src/params/sections/read.h"
#include "src/util/files/files.h"

/* What the directory's newest state says of its run. */
struct testimony {
    bool has_state, has_ended, has_its_parameters;
    struct streams streams;
    struct config config;
};

bool adoption_read_state(const char *directory, struct result state, struct streams *streams,
                         char **parameters)
{
    char *path = result_path(directory, state);
    struct header header;
    struct archive archive;
    *streams = (struct streams){0};
    *parameters = NULL;
    const bool is_read = header_read(path, &header, parameters, &archive, &(struct error){0});
    if (is_read && header.has_restart)
        streams_archive(streams, header.time, header.step, &archive);
    const bool is_whole = is_read && archive_is_whole(&archive, path, &(struct error){0});
    archive_free(&archive);
    free(path);
    if (!is_whole) {
        free(*parameters);
        *parameters = NULL;
    }
    return is_whole;
}

static char *start_of(const char *directory, struct result result, int64_t bytes)
{
    char *path = result_path(directory, result);
    char *start = files_read_start(path, bytes);
    free(path);
    return start;
}

static bool starts_with(const char *directory, struct result result, const char *text)
{
    char *start = start_of(directory, result, (int64_t)strlen(text));
    const bool does = strcmp(start, text) == 0;
    free(start);
    return does;
}

/* A run may have moved since. */
static char *without_directory(char *parameters)
{
    char *line = strstr(parameters, "\ndirectory = ");
    const char *next = line ? strchr(line + 1, '\n') : NULL;
    if (next)
        memmove(line, next, strlen(next) + 1);
    return parameters;
}

static bool has_other_number(struct result state, const struct streams *streams)
{
    return state.kind == RESULT_SNAPSHOT && streams->count[STREAM_SNAPSHOT] != state.number + 1;
}

/* The newest is the last snapshot, or a checkpoint that has counted it. */
static void hear_states(const char *directory, result_list results, struct testimony *heard)
{
    char *given =
        start_of(directory, (struct result){.kind = RESULT_PARAMETERS}, MAX_PARAMETER_BYTES);
    migration_read_stored(&heard->config, "", given, &(struct error){0});
    without_directory(given);
    bool has_snapshot = false;
    for (const struct result *r = results.items; r < results.items + results.count; r++) {
        struct streams streams;
        char *text = NULL;
        if (!result_is_state(*r) || (r->kind == RESULT_SNAPSHOT && has_snapshot) ||
            !adoption_read_state(directory, *r, &streams, &text))
            continue;
        if (has_other_number(*r, &streams)) {
            free(text);
            continue;
        }
        has_snapshot |= r->kind == RESULT_SNAPSHOT;
        if (!heard->has_state ||
            streams.step[STREAM_HISTORY] > heard->streams.step[STREAM_HISTORY] ||
            streams.count[STREAM_SNAPSHOT] > heard->streams.count[STREAM_SNAPSHOT]) {
            config_free(&heard->config);
            migration_read_stored(&heard->config, "", text, &(struct error){0});
            heard->streams = streams;
        }
        heard->has_state = true;
        heard->has_its_parameters |= strcmp(without_directory(text), given) == 0;
        free(text);
    }
    free(given);
}

static bool looks_like_its_kind(const char *directory, struct result result)
{
    char *start = start_of(directory, result, 4096);
    start[strcspn(start, "\n")] = '\0';
    const bool is_hdf5 = result.kind == RESULT_GRID || result.kind == RESULT_TRACERS;
    const bool does = strstr(start, is_hdf5                      ? "\211HDF"
                                    : result.kind == RESULT_XDMF ? "<?xml"
                                                                 : ",time") != NULL;
    free(start);
    return does;
}

/* A run that was killed, or that kept no state, may have written more than any state counts. One
 * that ended added one to each stream that its last snapshot had left behind. */
static enum ownership judge_numbered(const char *directory, struct result result,
                                     const struct testimony *heard)
{
    const enum stream stream = result_stream(&heard->config, result);
    if (!result_is_wanted(&heard->config, result) || !looks_like_its_kind(directory, result))
        return OWNER_USER;
    const struct streams *streams = &heard->streams;
    const bool has_last =
        heard->has_ended && streams->step[stream] < streams->step[STREAM_SNAPSHOT];
    if (result.number < streams->count[stream] + has_last)
        return stream >= STREAM_GRID ? OWNER_LIKELY : OWNER_RUN; /* `sample` may have replaced it */
    return heard->has_state && heard->has_ended ? OWNER_USER : OWNER_LIKELY;
}

/* One that is damaged is still likely to be the run's. */
static enum ownership judge_state(const char *directory, struct result result)
{
    struct streams streams;
    char *text = NULL;
    const bool is_read = adoption_read_state(directory, result, &streams, &text);
    free(text);
    if (!is_read)
        return starts_with(directory, result, "\211HDF") ? OWNER_LIKELY : OWNER_USER;
    return has_other_number(result, &streams) ? OWNER_USER : OWNER_RUN;
}

static enum ownership judge(const char *directory, struct result result,
                            const struct testimony *heard)
{
    switch (result.kind) {
    case RESULT_PARAMETERS:
        return heard->has_its_parameters ? OWNER_RUN : heard->has_state ? OWNER_USER : OWNER_LIKELY;
    case RESULT_HISTORY:
    case RESULT_STATISTICS:
    case RESULT_BUDGET:
        return starts_with(directory, result, "step,time,") ? OWNER_RUN : OWNER_USER;
    case RESULT_SINKS:
        return starts_with(directory, result, "time,id,mass,x,y,z,v_x,") ? OWNER_RUN : OWNER_USER;
    case RESULT_SUMMARY:
        return heard->has_ended ? OWNER_RUN : OWNER_USER;
    case RESULT_PROGRESS:
        return starts_with(directory, result, "{\n  \"steps\": ") ? OWNER_RUN : OWNER_USER;
    case RESULT_SNAPSHOT:
    case RESULT_CHECKPOINT:
    case RESULT_STOP:
        return judge_state(directory, result);
    default:
        return judge_numbered(directory, result, heard);
    }
}

struct ledger adoption_find_ledger(const char *directory)
{
    struct ledger ledger = ledger_read(directory);
    if (ledger.is_stored)
        return ledger;
    const result_list results = results_in(directory);
    struct testimony *heard = allocate(1, sizeof *heard);
    if (results.count > 0)
        hear_states(directory, results, heard);
    heard->has_ended =
        starts_with(directory, (struct result){.kind = RESULT_SUMMARY}, "{\n  \"status\": ");
    const bool holds_run =
        heard->has_its_parameters ||
        (starts_with(directory, (struct result){.kind = RESULT_HISTORY}, "step,time,dt,cells,") &&
         (heard->has_state || heard->config.grid.dimensions > 0));
    for (int64_t n = 0; holds_run && n < results.count; n++) {
        const enum ownership owner =
            results.items[n].is_unfinished ? OWNER_USER : judge(directory, results.items[n], heard);
        char *path = result_path(directory, results.items[n]);
        if (owner != OWNER_USER)
            ledger_adopt(&ledger, path, owner);
        free(path);
    }
    config_free(&heard->config);
    free(heard);
    free(results.items);
    return ledger;
}
