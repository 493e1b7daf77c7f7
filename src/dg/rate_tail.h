/* The cells whose crossing rates are near the largest. It does not depend on the order in which
 * cells are added or tails are merged. */
#pragma once

#include <stdint.h>

/* The bins part each octave into 2^TAIL_BITS equal ones. */
enum { TAIL_BITS = 3, TAIL_BINS = 4 << TAIL_BITS };

/* Start from {0}. */
struct rate_tail {
    int64_t top; /* the number of the highest bin */
    struct tail_bin {
        int64_t cells, density; /* the second is their sum, in fixed point */
    } bin[TAIL_BINS];           /* from there down */
};

/* Both are in units of typical ones, so that the bins do not depend on the run's units. */
void rate_tail_add(struct rate_tail *tail, double rate, double density);
void rate_tail_merge(struct rate_tail *tail, const struct rate_tail *other);

/* The least rate such that the cells above it are no more than `cells`, have no more `density` in
 * sum, and hold no more than a fraction of the tail's density times rate squared. */
double rate_tail_cut(const struct rate_tail *tail, double cells, double density,
                     double energy_fraction);
