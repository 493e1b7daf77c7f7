/* What a run will cost, found without making its mesh. */
#pragma once

#include "src/discrete/solution.h"

int64_t estimate_bytes_per_cell(const struct config *config);

/* At its peak, with what the spectra need. */
double estimate_bytes(const struct config *config, double cells);

/* The cells of the base grid and of the pinned box. */
double estimate_least_cells(const struct config *config);

/* Collective. Whether so many cells fit in the memory of these ranks. */
bool estimate_fits_in_memory(const struct config *config, double cells, struct error *error);

/* The first Courant step on the base grid, from the initial state at up to 2^18 cell centres and
 * from any inflow beside them. A driven flow counts as already stirred. */
double estimate_first_step(const struct solution *solution);
