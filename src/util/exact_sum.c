#include "src/util/exact_sum.h"

#include <math.h>
#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/memory.h"

#define DIGIT_MASK INT64_C(0xffffffff)
#define DIGIT_BASE (DIGIT_MASK + 1)

/* Leaves every digit but the last in [least, least + 2^32), which is a unique form. */
static void carry_from(struct exact_sum *sum, int64_t least)
{
    for (int d = 0; d + 1 < EXACT_SUM_DIGITS; d++) {
        const int64_t low = least + ((sum->digit[d] - least) & DIGIT_MASK);
        sum->digit[d + 1] += (sum->digit[d] - low) / DIGIT_BASE;
        sum->digit[d] = low;
    }
    sum->uncarried = 0;
}

static void carry(struct exact_sum *sum)
{
    carry_from(sum, 0);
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
        if (*terms != 0.0) /* most terms of a histogram are zero */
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

struct digit_range {
    int first, count;
};

/* Collective. Digits of either sign leave the high ones of a negative sum zero too. */
static struct digit_range balance_digits(struct exact_sum *sums, int64_t count)
{
    int first = EXACT_SUM_DIGITS, end = 0;
    for (int64_t i = 0; i < count; i++) {
        carry_from(&sums[i], -DIGIT_BASE / 2);
        for (int d = 0; d < EXACT_SUM_DIGITS; d++)
            if (sums[i].digit[d]) {
                first = d < first ? d : first;
                end = d >= end ? d + 1 : end;
            }
    }
    int bounds[2] = {-first, end};
    MPI_Allreduce(MPI_IN_PLACE, bounds, 2, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    return bounds[1] ? (struct digit_range){-bounds[0], bounds[1] + bounds[0]}
                     : (struct digit_range){0, 0};
}

double *exact_sum_table_totals(struct exact_sum *sums, int64_t count)
{
    const struct digit_range used = balance_digits(sums, count);
    const size_t bytes = (size_t)used.count * sizeof(int64_t);
    const int64_t width = used.count + 1;
    int64_t *packed = allocate(count * width, sizeof *packed);
    for (int64_t i = 0; i < count; i++) {
        packed[i * width] = sums[i].non_finite;
        memcpy(&packed[i * width + 1], &sums[i].digit[used.first], bytes);
    }
    MPI_Allreduce(MPI_IN_PLACE, packed, (int)(count * width), MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    double *totals = allocate(count, sizeof *totals);
    for (int64_t i = 0; i < count; i++) {
        struct exact_sum total = {.non_finite = packed[i * width]};
        memcpy(&total.digit[used.first], &packed[i * width + 1], bytes);
        totals[i] = exact_sum_value(&total);
    }
    free(packed);
    return totals;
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
        if (magnitude.digit[d])
            value += ldexp((double)magnitude.digit[d], 32 * d - 1074);
    return negative ? -value : value;
}
