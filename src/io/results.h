/* The names of the files in a run's directory. One rank. */
#pragma once

#include "src/io/streams.h"
#include "src/util/files/ledger.h"
#include "src/util/memory.h"

enum result_kind {
    RESULT_PARAMETERS,
    RESULT_HISTORY,
    RESULT_STATISTICS,
    RESULT_BUDGET,
    RESULT_SINKS,
    RESULT_SUMMARY,
    RESULT_PROGRESS,
    RESULT_SPECTRUM,
    RESULT_PDF,
    RESULT_STRUCTURE,
    RESULT_HISTOGRAM,
    RESULT_JOINT,
    RESULT_PROFILE,
    RESULT_TRACERS,
    RESULT_GRID,
    RESULT_XDMF,
    RESULT_SNAPSHOT,
    RESULT_CHECKPOINT, /* numbered by step */
    RESULT_STOP,       /* a checkpoint that was made to stop at */
    RESULT_KINDS
};

struct result {
    enum result_kind kind;
    int64_t number;                      /* of the kinds that have one */
    bool is_unfinished;                  /* left behind by a run that was killed */
    char grid_name[MAX_NAME_LENGTH + 1]; /* of a grid's stream, if that has one */
};

typedef LIST_OF(struct result) result_list;

static inline bool result_is_checkpoint(struct result result)
{
    return result.kind == RESULT_CHECKPOINT || result.kind == RESULT_STOP;
}

static inline bool result_is_state(struct result result)
{
    return !result.is_unfinished &&
           (result.kind == RESULT_SNAPSHOT || result_is_checkpoint(result));
}

struct result result_of_grid(const char *grid_name, enum result_kind kind, int64_t number);

/* The stream of this run's that numbers it, or STREAMS. */
enum stream result_stream(const struct config *config, struct result result);

/* The caller frees it. */
char *result_path(const char *directory, struct result result);

/* False for any other name, and for the grids of named streams. */
bool result_parse(const char *name, struct result *result);

/* All that have such names, whoever wrote them. The highest numbers come first. A missing directory
 * is empty. The caller frees the items. */
result_list results_in(const char *directory);
result_list results_checkpoints_in(const char *directory);

/* Whether such a run writes files of this kind. */
bool result_is_wanted(const struct config *config, struct result result);

enum ownership result_owner(const struct ledger *ledger, struct result result);

/* Whether it exists, and the run wrote a file of that name. */
bool result_is_listed(const struct ledger *ledger, struct result result);

/* Of the file of a kind that has no number, or -1 if there is none. */
int64_t result_size(const char *directory, enum result_kind kind);

/* Only if it is as the run wrote it. */
bool result_delete(const struct ledger *ledger, struct result result, struct error *error);
