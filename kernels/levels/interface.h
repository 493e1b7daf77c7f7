/* The faces between two levels that take their own steps. See struct kernels for each. */
#pragma once

#include "kernels/equations/point.h"
#include "kernels/kernels.h"

void batch_join_traces(const struct scheme *scheme, const void *parts, void *whole)
    PER_ISA(batch_join_traces);

void batch_blend_traces(const struct scheme *scheme, const void *const traces[BLENDED],
                        const double weights[BLENDED], void *blend) PER_ISA(batch_blend_traces);

void batch_split_traces(const struct scheme *scheme, int axis, const void *traces,
                        const int32_t *subfaces, void *ghosts, void *slopes, void *densities)
    PER_ISA(batch_split_traces);

void batch_tally_flux(const struct scheme *scheme, const struct cell_batch *cells, int face,
                      double duration, bool is_first, void *tally) PER_ISA(batch_tally_flux);

void batch_join_fluxes(const struct scheme *scheme, const void *tallies, const int64_t *offsets,
                       void *whole) PER_ISA(batch_join_fluxes);

void batch_reflux(const struct scheme *scheme, const struct stage_parameters *now,
                  const struct refluxing *faces, void *coefficients) PER_ISA(batch_reflux);
