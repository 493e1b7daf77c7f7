/* HLLD and HLLC do not damp contacts or shear. On the faces that a shock cuts through, that lets
 * odd-even stripes and carbuncles grow (Quirk 1994), so there the flux goes over into HLL. */
#pragma once

#include "kernels/equations/equations.h"

/* From the least total pressure along one side of a face, over the most. HLL sets in at the gas
 * law's own ratio, and has taken over at a lower one. */
ALWAYS_INLINE vec odd_even_hll_fraction(vec pressure_ratio)
{
    const real onset = ODD_EVEN_ONSET, full = onset - (real)0.2;
    return vec_min(vec_max((onset - pressure_ratio) * (1 / (onset - full)), vec_zero()),
                   vec_broadcast(1.0));
}
