/* Looks after the output directory. First rank only. Files that are not results are never touched.
 */
#pragma once

#include "src/config/config.h"
#include "src/files/lock.h"
#include "src/output/results.h"

/* Refuses a directory with another run's results, unless they may be deleted. */
bool directory_check(const struct config *config, struct error *error);

/* Creates and locks the directory, checks it again, and deletes any results in it. */
bool directory_claim(const struct config *config, struct lock *lock, struct error *error);

/* Where a run is taken up again. */
struct bookmark {
    int64_t step;
    struct streams streams;
    bool is_stop; /* it is that step's RESULT_STOP, which comes after all else of its step */
};

/* Clears away what the run wrote after the bookmark. If that includes a state, or if `keeps_all`,
 * it is moved into a new subdirectory along with copies of the tables, unless it may be deleted. */
bool directory_rewind(const struct config *config, const struct bookmark *bookmark, bool keeps_all,
                      struct error *error);

/* Keeps the last two periodic checkpoints, and one made to stop at while it is among the newest two
 * of all. The last snapshot of a finished run stands in for the latter. */
bool directory_prune(const struct config *config, bool has_last_snapshot, struct error *error);
