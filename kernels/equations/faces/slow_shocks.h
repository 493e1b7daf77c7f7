/* A strong shock that creeps along an axis of the mesh sheds a sound wave for each cell that it
 * crosses, all along its front at once. In a soft gas the waves are several per cent of the
 * density. They end once the shock is spread over a few cells. For that the modal limiter flattens
 * those cells, and their faces take a flux that diffuses upstream. It is HLL's, since flat cells
 * hide the shock from the sensor of stripes.h. */
#pragma once

#include "kernels/equations/point.h"

/* A face is flat if its jump is above the first share of the mean, and the variation along it below
 * the second share of the jump. Stripes grow until they reach the first, so it is small where there
 * can be any. */
#define LEAST_FLAT_JUMP(dimensions) ((real)((dimensions) > 1 ? 3e-5 : 0.1))
#define MOST_FLAT_VARIATION ((real)0.5)

/* The outer waves are widened by so many times the fall of the normal velocity across a face, past
 * this fraction of the fast speed. */
#define WIDENING ((real)2.0)
#define WIDENING_ONSET ((real)0.5)

/* From the pressure or the density; the `variation` is a fraction of the mean. */
ALWAYS_INLINE vec_mask slow_shocks_is_flat(const struct scheme *scheme, vec mean, vec jump,
                                           vec variation)
{
    return vec_less(vec_max(LEAST_FLAT_JUMP(scheme->basis.dimensions) * mean,
                            variation * mean * (1 / MOST_FLAT_VARIATION)),
                    vec_abs(jump));
}

/* Moves the speeds of the outer waves towards those of Lax-Friedrichs, and never past them. */
ALWAYS_INLINE void slow_shocks_widen(vec_mask lanes, vec left, vec right, vec *low, vec *high)
{
    const vec most = vec_max(-*low, *high), fast = most - vec_max(vec_abs(left), vec_abs(right));
    const vec wanted = vec_min(WIDENING * (left - right - WIDENING_ONSET * fast), most);
    *low = vec_select(lanes, vec_min(*low, -wanted), *low);
    *high = vec_select(lanes, vec_max(*high, wanted), *high);
}
