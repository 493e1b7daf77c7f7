#include "src/mesh/raster.h"

#include <math.h>

struct window raster_whole(const struct raster *raster)
{
    return (struct window){
        .end = {raster->axis[0].count, raster->axis[1].count, raster->axis[2].count}};
}

/* The sample that holds a position: -1 below the first, and `count` beyond the last. */
static int64_t sample_at(struct raster_axis axis, double position)
{
    if (position < axis.start || position >= axis.end)
        return position < axis.start ? -1 : axis.count;
    int64_t sample =
        (int64_t)((position - axis.start) / (axis.end - axis.start) * (double)axis.count);
    while (raster_edge(axis, sample) > position)
        sample--;
    while (raster_edge(axis, sample + 1) <= position)
        sample++;
    return sample;
}

struct window raster_reach(const struct raster *raster, const struct grid *grid, struct leaf leaf)
{
    int64_t index[MAX_DIMENSIONS];
    leaf_index(grid, leaf, index);
    const double size = 1.0 / (double)(INT64_C(1) << leaf.level);
    struct window reach = raster_whole(raster);
    for (int a = 0; a < grid->dimensions; a++) {
        const struct raster_axis axis = raster->axis[a];
        const double low = (double)index[a] * size, high = low + size;
        if (raster_is_sliced(axis)) {
            reach.end[a] =
                low <= axis.start && (axis.start < high || high == (double)grid->cells[a]);
        } else {
            reach.first[a] = sample_at(axis, low);
            reach.end[a] = sample_at(axis, nextafter(high, low)) + 1;
        }
    }
    return window_overlap(reach, raster_whole(raster));
}

struct window window_overlap(struct window a, struct window b)
{
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++) {
        a.first[axis] = a.first[axis] > b.first[axis] ? a.first[axis] : b.first[axis];
        a.end[axis] = a.end[axis] < b.end[axis] ? a.end[axis] : b.end[axis];
        a.end[axis] = a.end[axis] > a.first[axis] ? a.end[axis] : a.first[axis];
    }
    return a;
}

int64_t window_size(struct window window)
{
    int64_t size = 1;
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        size *= window.end[axis] - window.first[axis];
    return size;
}
