/* Readies the output directory for a resumed run. Collective. */
#pragma once

#include "src/io/outputs.h"
#include "src/io/snapshots/restore.h"

/* Fails with STATUS_FILE_ERROR if the source's count of its outputs is damaged. */
bool reopen_is_possible(struct source *source, struct error *error);

/* One rank. */
struct bookmark reopen_bookmark(struct source *source);

/* For a source at the end of its run: whether that run has left all that a resume would write. */
bool reopen_is_needless(const struct source *source, const struct config *config, const char *home);

/* `home` is the directory that holds the source. There, what came after the source is cleared away.
 * Another directory is claimed as by a new run, and gets the history so far. */
bool reopen_outputs(struct outputs *outputs, struct subject subject, struct source *source,
                    const char *home, struct error *error);
