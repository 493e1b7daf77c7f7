/* What the kernels of the driving force take and give.
 *
 * A pattern is the projection of an acceleration of unit rms onto a batch, as floats
 * [component][mode][lane], with one component for each dimension. */
#pragma once

#include "kernels/basis/basis.h"

/* The acceleration a: a sum of two patterns, less a uniform part. */
struct force {
    const float *pattern[2];
    double weight[2];
    double uniform[MAX_DIMENSIONS];
    const void *next_batch;     /* to prefetch meanwhile, or NULL */
    const float *next_patterns; /* both of that batch's, one after the other */
};

/* Means over a cell. The last three are for the Mach number. */
enum force_moment {
    MOMENT_RHO,
    MOMENT_MOMENTUM,                    /* three components */
    MOMENT_FORCE = MOMENT_MOMENTUM + 3, /* rho a; three components */
    MOMENT_POWER = MOMENT_FORCE + 3,    /* rho v . a */
    MOMENT_INERTIA,                     /* rho a^2 */
    MOMENT_SPEED_SQUARED,               /* (v - frame)^2 */
    MOMENT_PRESSURE,
    MOMENT_FIELD_SQUARED,
    FORCE_MOMENTS
};
