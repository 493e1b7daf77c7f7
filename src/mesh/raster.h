/* A regular grid of samples over any part of the box. A sample is a brick, not a point. An axis of
 * no length makes a slice, and one that the mesh lacks has one sample. */
#pragma once

#include "src/mesh/grid.h"

struct raster_axis {
    int64_t count;
    double lower, upper;
    double start, end; /* the same, in base cells from the box's low corner */
};

struct raster {
    int dimensions;
    struct raster_axis axis[MAX_DIMENSIONS];
};

/* A brick of samples. */
struct window {
    int64_t first[MAX_DIMENSIONS], end[MAX_DIMENSIONS];
};

static inline bool raster_is_sliced(struct raster_axis axis)
{
    return axis.lower == axis.upper;
}

/* The low edge of a sample, in base cells. It is exact wherever it lies on a face. */
static inline double raster_edge(struct raster_axis axis, int64_t sample)
{
    return sample == axis.count
               ? axis.end
               : axis.start + (axis.end - axis.start) * (double)sample / (double)axis.count;
}

struct window raster_whole(const struct raster *raster);

/* The samples that a leaf has a part in. A slice along a face belongs to the cell above it. */
struct window raster_reach(const struct raster *raster, const struct grid *grid, struct leaf leaf);

struct window window_overlap(struct window a, struct window b);
int64_t window_size(struct window window);
