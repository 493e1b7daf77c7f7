/* Collects lanes that lie in several batches. The result is `buffer` or, at no cost, one of the
 * batches itself. */
#pragma once

#include "kernels/kernels.h"
#include "kernels/units.h"

static inline struct gathered locate_cells(const struct scheme *scheme, struct cell_arrays arrays,
                                           const int64_t *offsets, vec *buffer)
{
    vec_address offset;
    __builtin_memcpy(&offset, offsets, sizeof offset);
    const vec_address is_ghost = offset >> 63;
    const vec_address start =
        (is_ghost & (intptr_t)arrays.ghosts) | (~is_ghost & (intptr_t)arrays.own);
    return vec_gather(start + ((offset ^ is_ghost) << REAL_SHIFT), scheme_cell_size(scheme),
                      buffer);
}

static inline const vec *gather_cells(const struct scheme *scheme, struct cell_arrays arrays,
                                      const int64_t *offsets, vec *buffer)
{
    return gathered_rows(locate_cells(scheme, arrays, offsets, buffer), scheme_cell_size(scheme),
                         buffer);
}

ALWAYS_INLINE vec gather_mean(const struct scheme *scheme, const struct means across[MAX_LANES],
                              ptrdiff_t row)
{
    const double per_unit = 1.0 / unit_of_row(scheme, row);
    vec lanes = vec_zero();
#pragma GCC unroll 16
    for (int l = 0; l < VEC_LANES; l++)
        lanes[l] = (real)(per_unit * across[l].first[row * across[l].stride]);
    return lanes;
}

/* `count` numbers of each lane's record on a face, from the `first` on. */
static inline struct gathered locate_in_records(const struct cell_batch *cells, int face,
                                                ptrdiff_t first, int count, vec *buffer)
{
    int32_t offset __attribute__((vector_size(VEC_LANES * sizeof(int32_t))));
    __builtin_memcpy(&offset, cells->record_offsets + (ptrdiff_t)face * VEC_LANES, sizeof offset);
    const vec_address bytes = __builtin_convertvector(offset, vec_address) << REAL_SHIFT;
    return vec_gather((intptr_t)((const vec *)cells->records + first) + bytes, count, buffer);
}

static inline struct gathered locate_records(const struct scheme *scheme,
                                             const struct cell_batch *cells, int face, vec *buffer)
{
    return locate_in_records(cells, face, 0, scheme_flux_size(scheme), buffer);
}

/* One of the numbers that follow the flux in each lane's record on a face. */
static inline vec gather_jump(const struct scheme *scheme, const struct cell_batch *cells, int face,
                              int jump)
{
    const real *first =
        (const real *)cells->records + (ptrdiff_t)(scheme_flux_size(scheme) + jump) * VEC_LANES;
    vec lanes = vec_zero();
#pragma GCC unroll 16
    for (int l = 0; l < VEC_LANES; l++)
        lanes[l] = first[cells->record_offsets[face * VEC_LANES + l]];
    return lanes;
}

/* Its sum over a cell's faces. */
static inline vec gather_jumps(const struct scheme *scheme, const struct cell_batch *cells,
                               int jump)
{
    vec sum = vec_zero();
    for (int face = 0; face < 2 * scheme->basis.dimensions; face++)
        sum += gather_jump(scheme, cells, face, jump);
    return sum;
}
