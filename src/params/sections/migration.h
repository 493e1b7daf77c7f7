/* Reads the parameters that a snapshot stores, also if release 0.1.0 wrote it. */
#pragma once

#include "src/params/config.h"

/* `name` is the file's, for messages. Free `stored` even after a failure. */
bool migration_read_stored(struct config *stored, const char *name, const char *text,
                           struct error *error);

/* Whether that release began the run. Its history then has no column `slowed_fraction`. */
bool migration_was_needed(const struct config *config);
