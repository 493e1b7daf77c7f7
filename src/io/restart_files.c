#include "src/io/restart_files.h"

#include <stdlib.h>

#include "src/io/adoption.h"

/* How many snapshots came before a checkpoint. All did, if its header cannot be read. */
static int64_t snapshots_before(const char *directory, struct result checkpoint)
{
    char *parameters = NULL;
    struct streams streams;
    const bool is_whole = adoption_read_state(directory, checkpoint, &streams, &parameters);
    free(parameters);
    return is_whole ? streams.count[STREAM_SNAPSHOT] : INT64_MAX;
}

static result_list own_results_in(const char *directory, bool takes_copies)
{
    struct ledger ledger = adoption_find_ledger(directory);
    result_list all = results_in(directory);
    int64_t own = 0;
    for (int64_t n = 0; n < all.count; n++)
        if (result_is_listed(&ledger, all.items[n]))
            all.items[own++] = all.items[n];
    all.count = own > 0 || !takes_copies ? own : all.count;
    ledger_free(&ledger);
    return all;
}

/* The snapshots are in order among themselves, and so are the checkpoints. This merges the two. */
result_list restart_files_in(const char *directory, bool takes_copies)
{
    const result_list all = own_results_in(directory, takes_copies);
    result_list states = {0};
    int64_t next = 0; /* where the snapshots that are not yet listed begin */
    for (int64_t n = 0; n <= all.count; n++) {
        if (n < all.count && (all.items[n].is_unfinished || !result_is_checkpoint(all.items[n])))
            continue;
        const int64_t earlier =
            n < all.count ? snapshots_before(directory, all.items[n]) : INT64_MIN;
        for (; next < all.count; next++) {
            const struct result snapshot = all.items[next];
            if (snapshot.kind != RESULT_SNAPSHOT || snapshot.is_unfinished)
                continue;
            if (snapshot.number < earlier)
                break;
            *LIST_APPEND(states) = snapshot;
        }
        if (n < all.count)
            *LIST_APPEND(states) = all.items[n];
    }
    free(all.items);
    return states;
}
