/* The modal limiter's first answer to a low density or pressure at a point. It changes the modes of
 * that quantity alone, where scaling the whole cell would flatten its field and flow too. */
#pragma once

#include "kernels/equations/equations.h"

/* No point's density stays below this share of its cell's mean. A linear cell beside a dense sheet
 * would keep draining its voids, whose Alfven waves then set the step. */
static inline real least_density_share(const struct scheme *scheme)
{
    return scheme->basis.order == 2 ? (real)0.4 : (real)0.0625;
}

/* Both return the lanes that changed, and neither changes a mean. */
unsigned troughs_fill_density(const struct scheme *scheme, vec *weights)
    PER_SET(troughs_fill_density);

/* Acts where the `least` pressure of any point is below the `allowed` one. */
unsigned troughs_fill_pressure(const struct scheme *scheme, vec *weights, vec least, vec allowed)
    PER_SET(troughs_fill_pressure);
