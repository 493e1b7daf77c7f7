#include "src/io/grids/tiles.h"

#include <math.h>
#include <stdlib.h>

#include "src/params/sections/grids.h"

static double samples_per_tile(const struct raster *raster, const struct mesh *mesh)
{
    const struct grid *grid = &mesh->grid;
    const double cells_per_base_side =
        pow((double)mesh->total / (double)grid_base_count(grid), 1.0 / grid->dimensions);
    double cells = 1.0;
    for (int a = 0; a < grid->dimensions; a++)
        cells *= fmax(1.0, (raster->axis[a].end - raster->axis[a].start) * cells_per_base_side);
    const double samples = (double)window_size(raster_whole(raster));
    return samples / fmax(ceil((samples + CELL_ROOM * cells) / TILE_ROOM), mesh->ranks);
}

/* Long lines along x write fast. A square across them sends each cell to few tiles. */
struct tiles tiles_over(const struct raster *raster, const struct mesh *mesh)
{
    struct tiles tiles = {.whole = raster_whole(raster), .count = 1};
    double room = samples_per_tile(raster, mesh);
    for (int a = 0; a < MAX_DIMENSIONS; a++) {
        const int64_t count = raster->axis[a].count;
        const double wanted =
            a == 1 ? fmax(sqrt(room), room / (double)raster->axis[2].count) : room;
        tiles.size[a] = (int64_t)fmin(fmax(1.0, ceil(wanted)), (double)count);
        tiles.along[a] = (count + tiles.size[a] - 1) / tiles.size[a];
        tiles.count *= tiles.along[a];
        room /= (double)tiles.size[a];
    }
    return tiles;
}

struct window tiles_window(const struct tiles *tiles, int64_t tile)
{
    struct window window = {0};
    int64_t rest = tile;
    for (int a = 0; tile < tiles->count && a < MAX_DIMENSIONS; rest /= tiles->along[a++]) {
        window.first[a] = rest % tiles->along[a] * tiles->size[a];
        window.end[a] = window.first[a] + tiles->size[a];
    }
    return window_overlap(window, tiles->whole);
}

static int compare_entries(const void *first, const void *second)
{
    const struct cell_in_tile *a = first, *b = second;
    if (a->tile != b->tile)
        return a->tile < b->tile ? -1 : 1;
    return (a->cell > b->cell) - (a->cell < b->cell);
}

cell_in_tile_list tiles_list_cells(const struct tiles *tiles, const struct raster *raster,
                                   const struct mesh *mesh)
{
    cell_in_tile_list list = {0};
    const int64_t *size = tiles->size, *along = tiles->along;
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        const struct window reach = raster_reach(raster, &mesh->grid, mesh->leaves[cell]);
        if (window_size(reach) == 0)
            continue;
        for (int64_t z = reach.first[2] / size[2]; z * size[2] < reach.end[2]; z++)
            for (int64_t y = reach.first[1] / size[1]; y * size[1] < reach.end[1]; y++)
                for (int64_t x = reach.first[0] / size[0]; x * size[0] < reach.end[0]; x++)
                    *LIST_APPEND(list) =
                        (struct cell_in_tile){(z * along[1] + y) * along[0] + x, cell};
    }
    if (list.count > 0)
        qsort(list.items, (size_t)list.count, sizeof *list.items, compare_entries);
    return list;
}
