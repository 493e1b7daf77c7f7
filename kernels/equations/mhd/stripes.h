/* HLLD does not damp contacts or shear. On the faces that a shock cuts through, that lets odd-even
 * stripes and carbuncles grow (Quirk 1994), so there the flux goes over into HLL. */
#pragma once

#include "kernels/equations/mhd/riemann.h"

/* The least total pressure along one side of a face, over the most. */
ALWAYS_INLINE vec pressure_ratio(struct riemann_problems problems, enum side side)
{
    vec least = problems.at[0].side[side].total_pressure, most = least;
    for (int q = 1; q < problems.count; q++) {
        least = vec_min(least, problems.at[q].side[side].total_pressure);
        most = vec_max(most, problems.at[q].side[side].total_pressure);
    }
    return least / most;
}

/* HLL sets in at the set's own ratio, and has taken over at a lower one. */
ALWAYS_INLINE vec stripes_hll_share(struct riemann_problems problems)
{
    const double onset = STRIPES_ONSET, full = onset - 0.2;
    const vec ratio = vec_min(pressure_ratio(problems, LOW), pressure_ratio(problems, HIGH));
    return vec_min(vec_max((onset - ratio) * (1.0 / (onset - full)), vec_zero()),
                   vec_broadcast(1.0));
}
