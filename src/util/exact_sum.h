/* A sum of doubles with no rounding, so that it does not depend on the order of its terms, and
 * hence not on ranks or threads. Start from {0}. */
#pragma once

#include <stdint.h>

enum { EXACT_SUM_DIGITS = 68 };

struct exact_sum {
    int64_t digit[EXACT_SUM_DIGITS]; /* base 2^32, from 2^-1074 upwards, with room to carry late */
    int64_t uncarried;               /* terms since the last carry */
    int64_t non_finite;
};

void exact_sum_add(struct exact_sum *sum, double term);
/* Adds scale * terms[i * stride] to sums[i]. */
void exact_sum_add_each(struct exact_sum *sums, int count, const double *terms, int stride,
                        double scale);
void exact_sum_merge(struct exact_sum *sum, const struct exact_sum *other);

/* Collective. Replaces each sum by its total over the ranks. */
void exact_sum_reduce(struct exact_sum *sums, int count);

/* Within two units in the last place. NaN if any term was not finite. */
double exact_sum_value(const struct exact_sum *sum);

/* Collective. The values of the sums over all ranks, which keep their own parts. */
void exact_sum_totals(const struct exact_sum *parts, int count, double *totals);

/* Collective. The same for a long table: it sends only the digits in use, at the price of a second
 * reduction. The caller frees the totals. */
double *exact_sum_table_totals(struct exact_sum *sums, int64_t count);
