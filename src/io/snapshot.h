/* The whole state in one HDF5 file, the same for any number of ranks. */
#pragma once

#include "src/solver/solver.h"

enum { SNAPSHOT_FORMAT_VERSION = 1 };

/* Collective. `path` appears only once the file is whole. */
bool snapshot_write(const struct solver *solver, const char *path, struct error *error);
