/* What a field's bins span. Nothing here changes during a run, or with a resume. */
#pragma once

#include "src/dg/solution.h"
#include "src/params/statistics.h"

/* That of statistics.ranges, or else the automatic one. */
struct span bins_span(const struct solution *solution, const char *field);

/* The low edge of a bin. Bin 0 holds all below the span, and bin `bins` + 1 all above it. */
double bins_edge(struct span span, int64_t bins, int64_t bin);

/* Finds where values lie in a span: 0 at its low end, and 1 at its high one. */
void bins_locate(struct span span, const double *values, int count, double *places);

/* What has no logarithm, or is no number, goes below. */
static inline int64_t bins_holding(double place, int64_t bins)
{
    if (place >= 1.0)
        return bins + 1;
    return place >= 0.0 ? 1 + (int64_t)(place * (double)bins) : 0;
}
