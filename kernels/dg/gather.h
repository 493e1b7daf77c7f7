/* Collects lanes that lie in several batches. The result is `buffer` or, at no cost, one of the
 * batches itself. */
#pragma once

#include "kernels/kernels.h"
#include "kernels/simd/vec.h"

static inline const vec *gather_cells(const struct scheme *scheme, struct cell_arrays arrays,
                                      const int64_t *offsets, vec *buffer)
{
    const double *lane[VEC_LANES];
    for (int l = 0; l < VEC_LANES; l++)
        lane[l] = offsets[l] >= 0 ? arrays.own + offsets[l] : arrays.ghosts + ~offsets[l];
    return vec_gather(lane, scheme_cell_size(scheme), buffer);
}

ALWAYS_INLINE vec gather_mean(const struct means across[MAX_LANES], ptrdiff_t row)
{
    vec lanes = vec_zero();
#pragma GCC unroll 8
    for (int l = 0; l < VEC_LANES; l++)
        lanes[l] = across[l].first[row * across[l].stride];
    return lanes;
}

static inline const vec *gather_records(const struct scheme *scheme, const struct cell_batch *cells,
                                        int face, vec *buffer)
{
    const double *lane[VEC_LANES];
    for (int l = 0; l < VEC_LANES; l++)
        lane[l] = cells->records + cells->record_offsets[face * VEC_LANES + l];
    return vec_gather(lane, scheme_record_size(scheme), buffer);
}
