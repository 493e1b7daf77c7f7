#include "src/io/results.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "src/io/grids/athdf.h"
#include "src/io/grids/xdmf.h"
#include "src/params/named_grids.h"
#include "src/params/statistics.h"
#include "src/util/files/commit.h"
#include "src/util/text.h"

static const struct {
    const char *start, *end;
    int digits;         /* 0 if there is no number */
    enum stream stream; /* that counts them, or STREAMS */
} NAMES[RESULT_KINDS] = {
    [RESULT_PARAMETERS] = {"parameters", ".ini", 0, STREAMS},
    [RESULT_HISTORY] = {"history", ".csv", 0, STREAMS},
    [RESULT_SUMMARY] = {"summary", ".json", 0, STREAMS},
    [RESULT_PROGRESS] = {"progress", ".json", 0, STREAMS},
    [RESULT_STATISTICS] = {"statistics", ".csv", 0, STREAMS},
    [RESULT_BUDGET] = {"budget", ".csv", 0, STREAMS},
    [RESULT_SINKS] = {"sinks", ".csv", 0, STREAMS},
    [RESULT_SPECTRUM] = {"spectrum_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_PDF] = {"pdf_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_STRUCTURE] = {"structure_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_HISTOGRAM] = {"histogram_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_JOINT] = {"joint_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_PROFILE] = {"profile_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_TRACERS] = {"tracers_", ".h5", 5, STREAM_TRACERS},
    [RESULT_GRID] = {"grid_", ATHDF_ENDING, 5, STREAM_GRID},
    [RESULT_XDMF] = {"grid_", XDMF_ENDING, 5, STREAM_GRID},
    [RESULT_SNAPSHOT] = {"snapshot_", ".h5", 5, STREAM_SNAPSHOT},
    [RESULT_CHECKPOINT] = {"checkpoint_", ".h5", 10, STREAMS},
    [RESULT_STOP] = {"checkpoint_", "_stop.h5", 10, STREAMS},
};

struct result result_of_grid(const char *grid_name, enum result_kind kind, int64_t number)
{
    struct result result = {.kind = kind, .number = number};
    snprintf(result.grid_name, sizeof result.grid_name, "%s", grid_name);
    return result;
}

enum stream result_stream(const struct config *config, struct result result)
{
    for (int n = 0; n < config->named_grid_count; n++)
        if (strcmp(config->named_grids[n].name, result.grid_name) == 0)
            return (enum stream)(STREAM_NAMED_GRID + n);
    return *result.grid_name ? STREAMS : NAMES[result.kind].stream;
}

char *result_path(const char *directory, struct result result)
{
    /* A precision of 0 prints the number 0 as nothing. */
    return text_format("%s/%s%s%.*" PRId64 "%s%s", directory, result.grid_name,
                       *result.grid_name ? "_" : NAMES[result.kind].start,
                       NAMES[result.kind].digits, result.number, NAMES[result.kind].end,
                       result.is_unfinished ? UNFINISHED_ENDING : "");
}

/* A number is padded with zeros to its least digits, and no further. Gives the text after it. */
static const char *skip_number(const char *text, int least_digits, int64_t *number)
{
    const size_t digits = least_digits > 0 ? strspn(text, "0123456789") : 0;
    *number = digits > 0 ? strtoll(text, NULL, 10) : 0;
    const bool is_padded =
        digits == (size_t)least_digits || (digits > (size_t)least_digits && *text != '0');
    return is_padded && *number < INT64_MAX ? text + digits : NULL;
}

static const char *skip(const char *text, const char *start)
{
    return text && strncmp(text, start, strlen(start)) == 0 ? text + strlen(start) : NULL;
}

bool result_parse(const char *name, struct result *result)
{
    for (enum result_kind kind = 0; kind < RESULT_KINDS; kind++) {
        int64_t number = 0;
        const char *rest = skip(name, NAMES[kind].start);
        rest = skip(rest ? skip_number(rest, NAMES[kind].digits, &number) : NULL, NAMES[kind].end);
        if (rest && (!*rest || strcmp(rest, UNFINISHED_ENDING) == 0)) {
            *result =
                (struct result){.kind = kind, .number = number, .is_unfinished = *rest != '\0'};
            return true;
        }
    }
    return false;
}

static int compare_results(const void *first, const void *second)
{
    const struct result *a = first, *b = second;
    if (a->number != b->number)
        return a->number > b->number ? -1 : 1;
    return (int)b->kind - (int)a->kind;
}

/* NAME_00000.athdf is to its stream what grid_00000.athdf is to the first. */
static bool parse_named_grid(const char *name, struct result *result)
{
    const char *last = strrchr(name, '_');
    if (!last || last - name > MAX_NAME_LENGTH)
        return false;
    char *unnamed = text_format("%s%s", NAMES[RESULT_GRID].start, last + 1);
    const bool is_grid = result_parse(unnamed, result);
    free(unnamed);
    snprintf(result->grid_name, sizeof result->grid_name, "%.*s", (int)(last - name), name);
    return is_grid && !named_grid_objection(result->grid_name);
}

static result_list list_results(const char *directory, const char *start)
{
    result_list results = {0};
    DIR *listing = opendir(directory);
    struct result result;
    for (const struct dirent *entry; listing && (entry = readdir(listing));)
        if (skip(entry->d_name, start) &&
            (result_parse(entry->d_name, &result) || parse_named_grid(entry->d_name, &result)))
            *LIST_APPEND(results) = result;
    if (listing)
        closedir(listing);
    if (results.count > 0)
        qsort(results.items, (size_t)results.count, sizeof result, compare_results);
    return results;
}

result_list results_in(const char *directory)
{
    return list_results(directory, "");
}

result_list results_checkpoints_in(const char *directory)
{
    return list_results(directory, NAMES[RESULT_CHECKPOINT].start);
}

bool result_is_wanted(const struct config *config, struct result result)
{
    const enum stream stream = result_stream(config, result);
    switch (result.kind) {
    case RESULT_STATISTICS:
        return config_has_flow_table(config);
    case RESULT_BUDGET:
        return config_budget_steps(config) > 0;
    case RESULT_SINKS:
        return config_has_sinks(config);
    case RESULT_SPECTRUM:
        return config_has_spectra(config);
    case RESULT_STRUCTURE:
        return statistics_has_structure(config);
    case RESULT_PDF:
        return config_has_statistics(config);
    case RESULT_HISTOGRAM:
        return config_has_statistics(config) && statistics_size(config).histogram_rows > 0.0;
    case RESULT_JOINT:
        return config_has_statistics(config) && statistics_size(config).joint_rows > 0.0;
    case RESULT_PROFILE:
        return config_has_statistics(config) && statistics_size(config).profile_rows > 0.0;
    case RESULT_TRACERS:
        return config->tracers.count > 0;
    case RESULT_GRID:
    case RESULT_XDMF:
        return stream < STREAMS && !isnan(stream_interval(config, stream));
    case RESULT_SNAPSHOT:
        return config->output.snapshots;
    default:
        return true;
    }
}

enum ownership result_owner(const struct ledger *ledger, struct result result)
{
    char *path = result_path(ledger->directory, result);
    const enum ownership owner = ledger_owner(ledger, path);
    free(path);
    return owner;
}

bool result_is_listed(const struct ledger *ledger, struct result result)
{
    char *path = result_path(ledger->directory, result);
    const bool is_listed = ledger_lists(ledger, path) && files_exist(path);
    free(path);
    return is_listed;
}

int64_t result_size(const char *directory, enum result_kind kind)
{
    char *path = result_path(directory, (struct result){.kind = kind});
    struct stat status;
    const int64_t size = stat(path, &status) == 0 ? status.st_size : -1;
    free(path);
    return size;
}

bool result_delete(const struct ledger *ledger, struct result result, struct error *error)
{
    char *path = result_path(ledger->directory, result);
    const bool is_own = result.is_unfinished || ledger_owner(ledger, path) == OWNER_RUN;
    if (is_own && unlink(path) != 0 && errno != ENOENT)
        fail_on_file(error, "delete", path);
    else if (is_own)
        ledger_forget(path);
    free(path);
    return !failed(error);
}
