/* What the kernels of the driving force take and give.
 *
 * A pattern is the projection of an acceleration of unit rms onto a batch, as floats
 * [component][mode][lane], with one component for each dimension. */
#pragma once

#include "kernels/basis/basis.h"

/* The field Re(amplitude exp(i k . x)), where k has n periods along each side of the box. */
struct force_wave {
    int n[MAX_DIMENSIONS];
    double amplitude[MAX_DIMENSIONS][2]; /* [component][real, imaginary] */
};

/* Waves that follow each other and share n[2], and then n[1], are summed together. */
struct force_waves {
    int count;
    const struct force_wave *wave;

    /* The modes of exp(i k x) in each cell: [n >= 0][degree][real, imaginary][lane], aligned. */
    const double *along[MAX_DIMENSIONS];
};

/* The acceleration a: a sum of two patterns, less a uniform part. */
struct force {
    const float *pattern[2];
    double weight[2];
    double uniform[MAX_DIMENSIONS];
    const double *next_batch;   /* to prefetch meanwhile, or NULL */
    const float *next_patterns; /* both of that batch's, one after the other */
};

/* Means over a cell. The last two are for the Mach number. */
enum force_moment {
    MOMENT_RHO,
    MOMENT_MOMENTUM,                    /* three components */
    MOMENT_FORCE = MOMENT_MOMENTUM + 3, /* rho a; three components */
    MOMENT_POWER = MOMENT_FORCE + 3,    /* rho v . a */
    MOMENT_INERTIA,                     /* rho a^2 */
    MOMENT_SPEED_SQUARED,               /* (v - frame)^2 */
    MOMENT_PRESSURE,
    FORCE_MOMENTS
};
