#include "src/output/results.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "src/base/text.h"
#include "src/files/files.h"
#include "src/grids/athdf.h"
#include "src/grids/xdmf.h"

static const struct {
    const char *start, *end;
    int digits;         /* 0 if there is no number */
    enum stream stream; /* that counts them, or STREAMS */
} NAMES[RESULT_KINDS] = {
    [RESULT_PARAMETERS] = {"parameters", ".ini", 0, STREAMS},
    [RESULT_HISTORY] = {"history", ".csv", 0, STREAMS},
    [RESULT_SUMMARY] = {"summary", ".json", 0, STREAMS},
    [RESULT_STATISTICS] = {"statistics", ".csv", 0, STREAMS},
    [RESULT_SPECTRUM] = {"spectrum_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_PDF] = {"pdf_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_STRUCTURE] = {"structure_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_HISTOGRAM] = {"histogram_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_JOINT] = {"joint_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_PROFILE] = {"profile_", ".csv", 5, STREAM_SPECTRUM},
    [RESULT_GRID] = {"grid_", ATHDF_ENDING, 5, STREAM_GRID},
    [RESULT_XDMF] = {"grid_", XDMF_ENDING, 5, STREAM_GRID},
    [RESULT_SNAPSHOT] = {"snapshot_", ".h5", 5, STREAM_SNAPSHOT},
    [RESULT_CHECKPOINT] = {"checkpoint_", ".h5", 10, STREAMS},
    [RESULT_STOP] = {"checkpoint_", "_stop.h5", 10, STREAMS},
};

enum stream result_stream(struct result result)
{
    return NAMES[result.kind].stream;
}

char *result_path(const char *directory, struct result result)
{
    /* A precision of 0 prints the number 0 as nothing. */
    return text_format("%s/%s%.*" PRId64 "%s%s", directory, NAMES[result.kind].start,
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
            *result = (struct result){kind, number, *rest != '\0'};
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

static result_list list_results(const char *directory, const char *start)
{
    result_list results = {0};
    DIR *listing = opendir(directory);
    struct result result;
    for (const struct dirent *entry; listing && (entry = readdir(listing));)
        if (skip(entry->d_name, start) && result_parse(entry->d_name, &result))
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

int64_t result_size(const char *directory, enum result_kind kind)
{
    char *path = result_path(directory, (struct result){.kind = kind});
    struct stat status;
    const int64_t size = stat(path, &status) == 0 ? status.st_size : -1;
    free(path);
    return size;
}

bool result_delete(const char *directory, struct result result, struct error *error)
{
    char *path = result_path(directory, result);
    if (unlink(path) != 0 && errno != ENOENT)
        fail_on_file(error, "delete", path);
    free(path);
    return !failed(error);
}
