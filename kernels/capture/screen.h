/* A rigorous bound that spares most batches the positivity limiter's search of their points. */
#pragma once

#include "kernels/equations/equations.h"

/* Covers the round-off between a bound and the limiter's own arithmetic. */
#define SCREEN_MARGIN ((real)0.99)

/* True only if the limiter would change no lane. The bound is much closer once the troughs of the
 * density are filled, and the least density of any point is known. Until then that is NULL. */
bool screen_clears(const struct scheme *scheme, const struct stage_parameters *now,
                   const vec *coefficients, const struct primitive *of_mean,
                   const vec *least_density) PER_SET(screen_clears);
