/* Writes the whole state into one HDF5 file, the same for any number of ranks. */
#pragma once

#include "src/io/snapshots/header.h"

/* Collective. `path` appears only once the file is whole and on disk. */
bool snapshot_write(const struct solution *solution, struct archive *archive, const char *path,
                    struct error *error);
