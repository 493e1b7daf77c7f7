/* Cleaning is not Galilean. Gas that keeps up with its waves resonates with them, so that noise in
 * the field grows. These keep it stable; docs/method.md has the formulas. */
#pragma once

#include "kernels/equations/equations.h"

/* c_h is no less than the flow along any axis, and the step allows for so many times the flow. */
#define CLEANING_MARGIN ((real)1.2)

/* The induction takes this fraction of what upwinding psi adds to the normal field. All of it would
 * need a shorter step. */
#define INDUCED_FRACTION ((real)0.5)

/* The least upwinding of the normal field: from 0, at half of c_h, to 1 at 0.87 c_h. */
ALWAYS_INLINE vec cleaning_haste(vec speed2, vec slowness)
{
    return vec_min(vec_max(2.0 * speed2 * slowness * slowness - 0.5, vec_zero()),
                   vec_broadcast(1.0));
}

/* Between levels that take their own steps, anything less than all of it is unstable. */
ALWAYS_INLINE vec cleaning_least_upwinding(const struct scheme *scheme,
                                           const struct stage_parameters *now)
{
    return vec_select(mask_from_bits(now->upwinded_lanes), vec_broadcast(1.0),
                      vec_broadcast(scheme->cleaning_upwinding));
}
