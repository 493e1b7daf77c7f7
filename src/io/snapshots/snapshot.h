/* Writes the whole state into one HDF5 file, the same for any number of ranks. */
#pragma once

#include "src/io/snapshots/header.h"
#include "src/physics/tracers/swarm.h"

/* Collective. `path` appears only once the file is whole and on disk. The `tracers`, which may be
 * NULL, get sorted. */
bool snapshot_write(const struct solution *solution, struct swarm *tracers, struct archive *archive,
                    const char *path, struct error *error);
