#include "src/io/reopen.h"

#include <stdlib.h>
#include <string.h>

#include "src/util/comm.h"
#include "src/util/files/commit.h"
#include "src/util/files/table.h"

/* What the source's name says it is, or a kind of RESULT_KINDS. */
static struct result name_of(const struct source *source)
{
    const char *slash = strrchr(source->path, '/');
    struct result result;
    return result_parse(slash ? slash + 1 : source->path, &result)
               ? result
               : (struct result){.kind = RESULT_KINDS};
}

static struct streams streams_of(struct source *source)
{
    struct streams streams = {0};
    if (source->header.has_restart) {
        streams_archive(&streams, source->header.time, source->header.step, &source->archive);
        return streams;
    }
    for (enum stream s = 0; s < STREAMS; s++) {
        streams.step[s] = -1;
        streams.time[s] = source->header.time;
    }
    if (name_of(source).kind == RESULT_SNAPSHOT) {
        streams.count[STREAM_SNAPSHOT] = name_of(source).number + 1;
        streams.step[STREAM_SNAPSHOT] = source->header.step;
    }
    return streams;
}

bool reopen_is_possible(struct source *source, struct error *error)
{
    streams_of(source);
    return archive_is_whole(&source->archive, source->path, error);
}

/* The length of a table up to the bookmark, or -1 if it does not lead there. */
static int64_t length_to_keep(struct subject subject, int table, const char *path,
                              const struct streams *streams)
{
    char *names = history_names(subject, table);
    const double time = streams->time[STREAM_HISTORY];
    const int64_t length =
        !names ? -1
        : HISTORY_KINDS[table] == RESULT_SINKS
            ? table_length_until_time(path, names, time)
            : table_length_until(path, names, streams->step[STREAM_HISTORY], time);
    free(names);
    return length;
}

struct bookmark reopen_bookmark(struct source *source)
{
    return (struct bookmark){.step = source->header.step,
                             .time = source->header.time,
                             .streams = streams_of(source),
                             .is_stop = name_of(source).kind == RESULT_STOP};
}

/* Only the rows of a run that died are dropped without a copy. One that ended left a summary. A
 * state that was put there is of the same run only if the history leads to it. */
static void prepare_directory(struct outputs *outputs, struct subject subject,
                              struct source *source, const char *home, struct error *error)
{
    const struct config *config = subject.solution->config;
    const struct ledger *ledger = &outputs->directory.ledger;
    const bool is_home = files_are_same(home, config->output.directory);
    struct bookmark bookmark = reopen_bookmark(source);
    const bool has_ended =
        is_home && result_is_listed(ledger, (struct result){.kind = RESULT_SUMMARY});
    bool keeps_all = false;
    char *old[HISTORY_TABLES];
    int64_t length[HISTORY_TABLES];
    for (int table = 0; table < HISTORY_TABLES; table++) {
        const struct result result = {.kind = HISTORY_KINDS[table]};
        old[table] = result_path(home, result);
        length[table] = table == 0 || length[0] >= 0
                            ? length_to_keep(subject, table, old[table], &bookmark.streams)
                            : -1;
        outputs->has_table[table] = length[table] >= 0;
        keeps_all |= is_home && result_is_listed(ledger, result) &&
                     result_size(home, result.kind) > length[table] &&
                     (has_ended || length[table] < 0);
    }
    bookmark.is_stranger = is_home && length[0] < 0 && !ledger_lists(ledger, source->path);
    if (is_home)
        directory_rewind(&outputs->directory, config, &bookmark, keeps_all, error);
    else
        directory_claim(&outputs->directory, config, &bookmark, error);
    for (int table = 0; table < HISTORY_TABLES; table++) {
        const struct result result = {.kind = HISTORY_KINDS[table]};
        char *path = result_path(config->output.directory, result);
        if (!failed(error) && length[table] >= 0)
            files_copy(old[table], path, length[table], error);
        else if (!failed(error))
            result_delete(ledger, result, error);
        free(path);
        free(old[table]);
    }
}

static bool has_new_parameters(const struct source *source, const struct config *config)
{
    struct config moved = source->config;
    memcpy(moved.output.directory, config->output.directory, sizeof moved.output.directory);
    char *const texts[] = {config_text(&moved), config_text(config)};
    const bool differ = strcmp(texts[0], texts[1]) != 0;
    free(texts[0]);
    free(texts[1]);
    return differ;
}

bool reopen_is_needless(const struct source *source, const struct config *config, const char *home)
{
    return comm_max(comm_is_root() && name_of(source).kind == RESULT_SNAPSHOT &&
                    files_are_same(home, config->output.directory) &&
                    result_size(home, RESULT_SUMMARY) >= 0 && !has_new_parameters(source, config));
}

bool reopen_outputs(struct outputs *outputs, struct subject subject, struct source *source,
                    const char *home, struct error *error)
{
    struct solution *solution = subject.solution;
    const struct config *config = solution->config;
    const bool is_home = comm_max(comm_is_root() && files_are_same(home, config->output.directory));
    const bool projects = restore_projects(source, config);
    if (projects && !is_home) /* it seeds a run of its own */
        return outputs_begin(outputs, subject, error) &&
               (config->output.snapshots ||
                outputs_checkpoint(outputs, subject, RESULT_STOP, error));

    struct streams streams = streams_of(source);
    if (comm_is_root())
        prepare_directory(outputs, subject, source, home, error);
    if (!comm_agree(error))
        return false;
    if (!comm_max(outputs->has_table[0])) {
        streams.count[STREAM_HISTORY] = 0;
        streams.step[STREAM_HISTORY] = -1;
    }
    outputs_continue(outputs, solution, &streams, &source->config);
    outputs->checkpoint_step = solution->step;
    if (projects) {
        outputs->streams.step[STREAM_SNAPSHOT] = -1;
        outputs->next[STREAM_SNAPSHOT] = solution->now.time;
    } else if (is_home && solution->step > 0 && name_of(source).kind == RESULT_SNAPSHOT) {
        outputs->checkpoint_step = -1; /* the run may have died before this step's checkpoint */
    }
    if (!outputs_write(outputs, subject, false, error))
        return false;

    /* So that `resume DIRECTORY` finds this state and these parameters, whatever happens next. */
    const bool is_in_snapshot = projects && config->output.snapshots;
    const bool is_own = is_home && comm_max(comm_is_root() &&
                                            ledger_lists(&outputs->directory.ledger, source->path));
    if (!is_in_snapshot && (!is_own || has_new_parameters(source, config)) &&
        !outputs_checkpoint(outputs, subject, RESULT_STOP, error))
        return false;
    if (comm_is_root() && outputs_write_parameters(config, error))
        directory_prune(&outputs->directory, false, error);
    return comm_agree(error);
}
