/* Readies the output directory for a resumed run. Collective. */
#pragma once

#include "src/io/outputs.h"
#include "src/io/restore.h"

/* `home` is the directory that holds the source. There, what came after the source is cleared away.
 * Another directory is claimed as by a new run, and gets the history so far. */
bool reopen_outputs(struct outputs *outputs, struct solver *solver, const struct source *source,
                    const char *home, struct error *error);
