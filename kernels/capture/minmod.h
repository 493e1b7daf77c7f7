/* What the slope limiters of the gas and of the scalars share. */
#pragma once

#include "kernels/simd/vec.h"

/* A cell is limited if the minmod changes a pure-number slope by more than this. */
#define LIMITER_TRIGGER TOLERANCE(1e-8, 1e-6)

/* What the TVB minmod adds to a slope. With beta = 2 it compares the slope per unit reference
 * length with the plain differences of the means. */
ALWAYS_INLINE vec minmod_correction(vec slope, vec low, vec high, vec threshold)
{
    const vec least = vec_min(slope, vec_min(low, high));
    const vec most = vec_max(slope, vec_max(low, high));
    const vec limited = vec_max(least, vec_min(most, vec_zero()));
    return vec_select(vec_less(threshold, vec_abs(slope)), limited - slope, vec_zero());
}
