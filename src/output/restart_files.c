#include "src/output/restart_files.h"

#include <stdlib.h>

#include "src/restart/header.h"

/* How many snapshots came before a checkpoint. All did, if its header cannot be read. */
static int64_t snapshots_before(const char *directory, struct result checkpoint)
{
    char *path = result_path(directory, checkpoint);
    char *parameters = NULL;
    struct header header;
    struct archive archive;
    struct streams streams = {0};
    const bool is_read = header_read(path, &header, &parameters, &archive, &(struct error){0});
    if (is_read && header.has_restart)
        streams_archive(&streams, header.time, header.step, &archive);
    const bool is_whole = is_read && archive_is_whole(&archive, path, &(struct error){0});
    archive_free(&archive);
    free(parameters);
    free(path);
    return is_whole ? streams.count[STREAM_SNAPSHOT] : INT64_MAX;
}

/* The snapshots are in order among themselves, and so are the checkpoints. This merges the two. */
result_list restart_files_in(const char *directory)
{
    const result_list all = results_in(directory);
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
