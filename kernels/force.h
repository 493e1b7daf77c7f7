/* What the kernels of the driving force take and give.
 *
 * A pattern is the projection of an acceleration of unit rms onto a batch, as floats
 * [component][mode][lane], with one component for each dimension. */
#pragma once

#include "kernels/basis/basis.h"

/* The acceleration a: a sum of two patterns, less a uniform part, all times an envelope w. */
struct force {
    const float *pattern[2];
    double weight[2];
    double uniform[MAX_DIMENSIONS];
    const void *next_batch;     /* to prefetch meanwhile, or NULL */
    const float *next_patterns; /* both of that batch's, one after the other */
    const float *envelope;      /* [Gauss point][lane], or NULL for 1 */
};

/* Means over a cell. The three after the inertia are for the Mach number. With an envelope, each is
 * the mean of w times what it says, where a leaves the envelope out; the inertia has w^2. */
enum force_moment {
    MOMENT_RHO,
    MOMENT_MOMENTUM,                    /* three components */
    MOMENT_FORCE = MOMENT_MOMENTUM + 3, /* rho a; three components */
    MOMENT_POWER = MOMENT_FORCE + 3,    /* rho v . a */
    MOMENT_INERTIA,                     /* rho a^2 */
    MOMENT_SPEED_SQUARED,               /* (v - frame)^2 */
    MOMENT_PRESSURE,
    MOMENT_FIELD_SQUARED,
    FORCE_MOMENTS,

    /* Only with an envelope. */
    MOMENT_ENVELOPE = FORCE_MOMENTS,
    MOMENT_RHO_TWICE,   /* w^2 rho */
    MOMENT_FORCE_TWICE, /* w^2 rho a; three components */
    CONFINED_MOMENTS = MOMENT_FORCE_TWICE + 3
};
