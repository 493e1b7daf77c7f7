/* How much of a correction some gas gets. */
#pragma once

#include "kernels/correction.h"
#include "kernels/equations/equations.h"

ALWAYS_INLINE vec guarded_share(const struct correction *correction, struct primitive w)
{
    const vec *guard = correction->numbers;
    const vec departure = vec_abs(w.rho * guard[INVERSE_DENSITY] - 1.0) +
                          vec_abs(w.pressure * guard[INVERSE_PRESSURE] - 1.0);
    const vec share = 2.0 - departure * guard[INVERSE_TOLERANCE];
    return vec_select(vec_less(vec_zero(), share), vec_min(share, vec_broadcast(1.0)), vec_zero());
}
