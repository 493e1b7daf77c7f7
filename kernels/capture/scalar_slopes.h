/* The slope limiter of the passive scalars. */
#pragma once

#include "kernels/kernels.h"
#include "kernels/simd/vec.h"

/* Limits the slopes of s, after the limiter has changed the density in the lanes `gas_limited`.
 * Returns the lanes that changed. */
vec_mask scalar_slopes_limit(const struct scheme *scheme, vec *coefficients, const vec *old_density,
                             vec_mask gas_limited, vec threshold,
                             const struct surrounding_means *around) PER_ISA(scalar_slopes_limit);
