/* A sampled grid, as one mesh block in the HDF5 layout of Athena++. */
#pragma once

#include "src/dg/solution.h"

#define ATHDF_ENDING ".athdf"

bool athdf_is_name(const char *path);

/* Collective. Also writes the XDMF file beside it. Values that do not fit single precision make it
 * a grid of doubles. */
bool athdf_write(struct solution *solution, const struct sampling *sampling, const char *path,
                 struct error *error);
