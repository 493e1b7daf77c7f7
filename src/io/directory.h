/* Looks after the output directory. First rank only. Only files that a run wrote there are ever
 * deleted or replaced. */
#pragma once

#include "src/io/results.h"
#include "src/params/config.h"
#include "src/util/files/lock.h"

/* Start from {0}. It must not move. */
struct directory {
    struct lock lock;
    struct ledger ledger;
};

/* Creates and locks it, unless that is done. */
bool directory_hold(struct directory *directory, const char *path, struct error *error);
void directory_release(struct directory *directory);

/* Once they have their last rows, so that an edit will show. */
void directory_close_tables(struct directory *directory);

/* Where a run starts, or is taken up again. A new run's is {0}. */
struct bookmark {
    int64_t step;
    double time;
    struct streams streams;
    bool is_stop;     /* it is that step's RESULT_STOP, which comes after all else of its step */
    bool is_stranger; /* it is not of the run whose results lie there */
};

/* Refuses a directory with another run's results, unless they may be deleted, and one in which a
 * file of the user's is in the way. */
bool directory_check(const struct config *config, const struct bookmark *bookmark,
                     struct error *error);

/* Holds the directory, checks it again, and deletes any results in it. */
bool directory_claim(struct directory *directory, const struct config *config,
                     const struct bookmark *bookmark, struct error *error);

/* Clears away what the run wrote after the bookmark. If that includes a state, or if `keeps_all`,
 * it is moved into a new subdirectory along with copies of the tables, unless it may be deleted. */
bool directory_rewind(struct directory *directory, const struct config *config,
                      const struct bookmark *bookmark, bool keeps_all, struct error *error);

/* Keeps the last two periodic checkpoints, and one made to stop at while it is among the newest two
 * of all. The last snapshot of a finished run stands in for the latter. */
bool directory_prune(const struct directory *directory, bool has_last_snapshot,
                     struct error *error);
