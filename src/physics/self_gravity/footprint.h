/* The memory and disk that self-gravity needs. It is 0 without. */
#pragma once

#include "src/params/config.h"

int64_t self_gravity_bytes_per_cell(const struct config *config);

/* The empty cells around an isolated box and their memory, on all ranks together. */
double self_gravity_empty_cells(const struct config *config);
double self_gravity_fixed_bytes(const struct config *config);

/* What it adds to a snapshot of so many cells, once there are sinks if there can be. */
double self_gravity_saved_bytes(const struct config *config, double cells);
