/* Where a cell's coefficients lie in an array of batches. The last batch is filled up with copies
 * of the last cell. */
#pragma once

#include "kernels/kernels.h"

struct layout {
    int lanes; /* a power of two */
    int cell_size;
};

static inline int64_t layout_batches(struct layout layout, int64_t cells)
{
    return (cells + layout.lanes - 1) / layout.lanes;
}

static inline int64_t layout_batch_of(struct layout layout, int64_t cell)
{
    return cell >> __builtin_ctz((unsigned)layout.lanes);
}

static inline int64_t layout_batch_offset(struct layout layout, int64_t batch)
{
    return batch * layout.lanes * layout.cell_size;
}

/* Weight w of the cell is at this offset + w * lanes. */
static inline int64_t layout_cell_offset(struct layout layout, int64_t cell)
{
    const int64_t lane = cell & (layout.lanes - 1);
    return (cell - lane) * layout.cell_size + lane;
}

/* The cell that a lane holds, in an array of `cells`. */
static inline int64_t layout_cell_in_lane(struct layout layout, int64_t cells, int64_t batch,
                                          int lane)
{
    const int64_t cell = batch * layout.lanes + lane;
    return cell < cells ? cell : cells - 1;
}

/* Copies one cell out of or into an array of batches. */
static inline void layout_get_cell(struct layout layout, const double *batches, int64_t cell,
                                   double *coefficients)
{
    const double *first = batches + layout_cell_offset(layout, cell);
    for (int64_t w = 0; w < layout.cell_size; w++)
        coefficients[w] = first[w * layout.lanes];
}

static inline void layout_put_cell(struct layout layout, double *batches, int64_t cell,
                                   const double *coefficients)
{
    double *first = batches + layout_cell_offset(layout, cell);
    for (int64_t w = 0; w < layout.cell_size; w++)
        first[w * layout.lanes] = coefficients[w];
}
