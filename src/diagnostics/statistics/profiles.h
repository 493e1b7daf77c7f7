/* The means of fields over equal layers across an axis. */
#pragma once

#include "src/dg/solution.h"
#include "src/params/statistics.h"

enum { PROFILE_MEAN, PROFILE_DEVIATION, PROFILE_MOMENTS };

/* Collective. Gives [layer][field][moment], which the caller frees. */
double *profile_measure(const struct solution *solution, const struct listing *fields, int axis,
                        int64_t layers);
