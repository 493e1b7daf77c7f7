/* The keys of the sampled grids. */
#pragma once

#include "src/mesh/raster.h"
#include "src/params/entries.h"

/* The room for the tile that a rank makes at a time, in samples; a cell takes as much as several.
 */
enum { TILE_ROOM = 1 << 18, CELL_ROOM = 8 };

/* Reads the sections [grid.NAME], and checks every stream. */
bool sampling_resolve(struct config *config, const struct entries *entries, struct error *error);

/* The grid that resolved parameters ask for. */
struct raster sampling_raster(const struct config *config, const struct sampling *sampling);
