#include "src/base/exact_sum.h"

#include <math.h>
#include <mpi.h>
#include <string.h>

#define DIGIT_MASK INT64_C(0xffffffff)
#define DIGIT_BASE (DIGIT_MASK + 1)

/* Leaves every digit but the last in [0, 2^32), which is a unique form. */
static void carry(struct exact_sum *sum)
{
    for (int d = 0; d + 1 < EXACT_SUM_DIGITS; d++) {
        const int64_t low = sum->digit[d] & DIGIT_MASK;
        sum->digit[d + 1] += (sum->digit[d] - low) / DIGIT_BASE;
        sum->digit[d] = low;
    }
    sum->uncarried = 0;
}

static inline void add_term(struct exact_sum *sum, double term)
{
    if (!isfinite(term)) {
        sum->non_finite++;
        return;
    }
    uint64_t bits = 0;
    memcpy(&bits, &term, sizeof bits);
    const int exponent = (int)(bits >> 52 & 0x7ff);
    const uint64_t mantissa = (bits & ((UINT64_C(1) << 52) - 1)) | (uint64_t)(exponent > 0) << 52;
    const int position = exponent > 0 ? exponent - 1 : 0;
    const int shift = position % 32;
    const uint64_t above = mantissa >> (32 - shift);
    const int64_t sign = bits >> 63 ? -1 : 1;
    int64_t *digit = &sum->digit[position / 32];
    digit[0] += sign * (int64_t)(mantissa << shift & DIGIT_MASK);
    digit[1] += sign * (int64_t)(above & DIGIT_MASK);
    digit[2] += sign * (int64_t)(above >> 32);
    if (++sum->uncarried == 1 << 29)
        carry(sum);
}

void exact_sum_add(struct exact_sum *sum, double term)
{
    add_term(sum, term);
}

void exact_sum_add_each(struct exact_sum *sums, int count, const double *terms, int stride,
                        double scale)
{
    for (int i = 0; i < count; i++, terms += stride)
        add_term(&sums[i], scale * *terms);
}

void exact_sum_merge(struct exact_sum *sum, const struct exact_sum *other)
{
    for (int d = 0; d < EXACT_SUM_DIGITS; d++)
        sum->digit[d] += other->digit[d];
    sum->non_finite += other->non_finite;
    carry(sum);
}

void exact_sum_reduce(struct exact_sum *sums, int count)
{
    for (int i = 0; i < count; i++)
        carry(&sums[i]);
    MPI_Allreduce(MPI_IN_PLACE, sums, count * (int)(sizeof *sums / sizeof(int64_t)), MPI_INT64_T,
                  MPI_SUM, MPI_COMM_WORLD);
    for (int i = 0; i < count; i++)
        carry(&sums[i]);
}

void exact_sum_totals(const struct exact_sum *parts, int count, double *totals)
{
    struct exact_sum sums[count];
    memcpy(sums, parts, sizeof sums);
    exact_sum_reduce(sums, count);
    for (int i = 0; i < count; i++)
        totals[i] = exact_sum_value(&sums[i]);
}

double exact_sum_value(const struct exact_sum *sum)
{
    if (sum->non_finite)
        return NAN;
    struct exact_sum magnitude = *sum;
    carry(&magnitude);
    const int negative = magnitude.digit[EXACT_SUM_DIGITS - 1] < 0;
    for (int d = 0; negative && d < EXACT_SUM_DIGITS; d++)
        magnitude.digit[d] = -magnitude.digit[d];
    carry(&magnitude);
    double value = 0.0;
    for (int d = 0; d < EXACT_SUM_DIGITS; d++)
        value += ldexp((double)magnitude.digit[d], 32 * d - 1074);
    return negative ? -value : value;
}
