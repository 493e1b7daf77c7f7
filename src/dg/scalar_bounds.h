/* The range of each passive scalar: that of its initial and inflowing values. */
#pragma once

#include "kernels/scheme.h"

/* Start from {0}. */
struct scalar_bounds {
    struct bounds of[MAX_SCALARS];
};

void bounds_cover(struct bounds *bounds, double value);

/* Widens the bounds of every scalar to cover `seen`. */
void scalar_bounds_merge(struct bounds bounds[MAX_SCALARS], const struct scalar_bounds *seen);

/* Collective. What any rank has seen. */
struct scalar_bounds scalar_bounds_share(int scalars, const struct scalar_bounds *seen);
