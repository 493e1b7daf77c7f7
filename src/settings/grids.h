/* The keys of the sampled grids. */
#pragma once

#include "src/config/entries.h"
#include "src/mesh/raster.h"

bool sampling_resolve(const struct config *config, const struct entries *entries,
                      struct error *error);

/* The grid that resolved parameters ask for. */
struct raster sampling_raster(const struct config *config);
