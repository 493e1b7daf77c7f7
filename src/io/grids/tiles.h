/* Cuts a raster into windows small enough that a rank can hold one, with the cells beneath it. */
#pragma once

#include "src/mesh/mesh.h"
#include "src/mesh/raster.h"
#include "src/util/memory.h"

struct tiles {
    struct window whole;
    int64_t size[MAX_DIMENSIONS], along[MAX_DIMENSIONS];
    int64_t count; /* numbered with x fastest */
};

struct tiles tiles_over(const struct raster *raster, const struct mesh *mesh);

/* Empty past the last tile. */
struct window tiles_window(const struct tiles *tiles, int64_t tile);

struct cell_in_tile {
    int64_t tile, cell;
};

typedef LIST_OF(struct cell_in_tile) cell_in_tile_list;

/* Each of this rank's cells with each tile that it reaches, in order of tile and then of cell. The
 * caller frees the items. */
cell_in_tile_list tiles_list_cells(const struct tiles *tiles, const struct raster *raster,
                                   const struct mesh *mesh);
