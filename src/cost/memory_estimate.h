/* The memory that a run will need, found without making its mesh. */
#pragma once

#include "src/base/error.h"
#include "src/config/config.h"

int64_t estimate_bytes_per_cell(const struct config *config);

/* At its peak, with what the spectra need. */
double estimate_bytes(const struct config *config, double cells);

/* The cells of the base grid and of the pinned box. */
double estimate_least_cells(const struct config *config);

/* Collective. Whether so many cells fit in the memory of these ranks. */
bool estimate_fits_in_memory(const struct config *config, double cells, struct error *error);
