/* Numbers as the kernels store them: in their precision and units, and in batches. The solver
 * reads and writes them only through this, as doubles in the user's units. */
#pragma once

#include <stdalign.h>
#include <string.h>

#include "src/dg/domain.h"

/* Room for one batch of cells, or for their rates. */
struct spare_batch {
    union {
        alignas(MAX_VECTOR_BYTES) double as_doubles[(MAX_ROWS + 1) * MAX_MODES * MAX_LANES / 2];
        float as_floats[(MAX_ROWS + 1) * MAX_MODES * MAX_LANES];
    };
};

static inline struct stored *stored_in(struct spare_batch *spare)
{
    return (struct stored *)spare;
}

/* Chooses powers of two near a flow's scales, if the precision needs them. */
void storage_set_units(struct scheme *scheme, double density, double speed, double length);

static inline int64_t storage_bytes(const struct scheme *scheme, int64_t numbers)
{
    return numbers * (int64_t)(scheme->is_single ? sizeof(float) : sizeof(double));
}

static inline struct stored *storage_at(const struct scheme *scheme, const struct stored *array,
                                        int64_t offset)
{
    return (struct stored *)((const char *)array + storage_bytes(scheme, offset));
}

static inline struct stored *storage_batch(const struct domain *domain, const struct stored *array,
                                           int64_t batch)
{
    return storage_at(domain->scheme, array, layout_batch_offset(domain->layout, batch));
}

static inline size_t storage_batch_bytes(const struct domain *domain)
{
    return (size_t)storage_bytes(domain->scheme, layout_batch_offset(domain->layout, 1));
}

/* Unless they are inlined, GCC takes these for idle and drops them. */
__attribute__((always_inline)) static inline void
storage_prefetch(const struct scheme *scheme, const void *start, int64_t numbers)
{
    const int64_t bytes = storage_bytes(scheme, numbers), line = 64;
    for (int64_t at = 0; at < bytes; at += line)
        __builtin_prefetch((const char *)start + at, 0, 2);
}

__attribute__((always_inline)) static inline void
storage_prefetch_batch(const struct domain *domain, const void *batch)
{
    storage_prefetch(domain->scheme, batch, layout_batch_offset(domain->layout, 1));
}

/* One number, which belongs to the given row. */
static inline double storage_get(const struct scheme *scheme, const struct stored *array,
                                 int64_t offset, int64_t row)
{
    return scheme->is_single ? scheme->unit_of_row[row] * ((const float *)array)[offset]
                             : ((const double *)array)[offset];
}

static inline void storage_put(const struct scheme *scheme, struct stored *array, int64_t offset,
                               int64_t row, double value)
{
    if (scheme->is_single)
        ((float *)array)[offset] = (float)(value / scheme->unit_of_row[row]);
    else
        ((double *)array)[offset] = value;
}

/* The same for a number whose unit is no row's. */
static inline void storage_put_in(const struct scheme *scheme, struct stored *array, int64_t offset,
                                  double unit, double value)
{
    if (scheme->is_single)
        ((float *)array)[offset] = (float)(value / unit);
    else
        ((double *)array)[offset] = value;
}

static inline void storage_copy(const struct scheme *scheme, struct stored *to, int64_t to_offset,
                                const struct stored *from, int64_t from_offset)
{
    if (scheme->is_single)
        ((float *)to)[to_offset] = ((const float *)from)[from_offset];
    else
        ((double *)to)[to_offset] = ((const double *)from)[from_offset];
}

/* The mean of each row of one cell in an array of batches. */
static inline void storage_get_means(const struct domain *domain, const struct stored *batches,
                                     int64_t cell, double *means)
{
    const int64_t first = layout_cell_offset(domain->layout, cell);
    const int64_t stride = (int64_t)domain->scheme->basis.modes * domain->layout.lanes;
    for (int row = 0; row < domain->scheme->variables; row++)
        means[row] = storage_get(domain->scheme, batches, first + row * stride, row);
}

void storage_put_means(const struct domain *domain, struct stored *batches, int64_t cell,
                       const double *means);

/* All of its coefficients, as [row][mode]. */
void storage_get_cell(const struct domain *domain, const struct stored *batches, int64_t cell,
                      double *coefficients);
void storage_put_cell(const struct domain *domain, struct stored *batches, int64_t cell,
                      const double *coefficients);
void storage_copy_cell(const struct domain *domain, struct stored *to, int64_t to_cell,
                       const struct stored *from, int64_t from_cell);

/* Fills the spare lanes with copies of the last of `cells`. */
void storage_fill_last_batch(const struct domain *domain, struct stored *batches, int64_t cells);

/* Some rows of one batch, as [row][mode][lane]. */
void storage_get_rows(const struct domain *domain, const struct stored *batch, int first_row,
                      int rows, double *coefficients);

/* Adds one batch to another. */
void storage_add(const struct domain *domain, struct stored *sum, const struct stored *batch);
