/* Two lanes in the compiler's own vector extension: SSE2 on x86-64, NEON on AArch64. */
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#define ISA_NAME "generic"
#define VEC_LANES 2

typedef double vec __attribute__((vector_size(16)));
typedef int64_t vec_mask __attribute__((vector_size(16)));
typedef int64_t vec_address __attribute__((vector_size(16)));

static inline vec vec_broadcast(double x)
{
    return (vec){x, x};
}

/* a b + c, rounded alike wherever it is inlined: fused if and only if the target has FMA. */
static inline vec vec_fma(vec a, vec b, vec c)
{
#if defined(__FMA__) || defined(__aarch64__) || defined(__FP_FAST_FMA)
    return (vec){fma(a[0], b[0], c[0]), fma(a[1], b[1], c[1])};
#else
    return a * b + c;
#endif
}

static inline vec vec_sqrt(vec x)
{
    return (vec){sqrt(x[0]), sqrt(x[1])};
}

/* 1 / sqrt(x) for x > 0. Both roots may be off by a unit in the last place. */
static inline vec vec_inverse_sqrt(vec x)
{
    return 1.0 / vec_sqrt(x);
}

static inline vec vec_abs(vec x)
{
    return (vec)((vec_mask)x & INT64_MAX);
}

/* Comparisons are false where either side is NaN. */
static inline vec_mask vec_less(vec a, vec b)
{
    return (vec_mask)(a < b);
}

static inline vec vec_select(vec_mask mask, vec if_true, vec if_false)
{
    return (vec)((mask & (vec_mask)if_true) | (~mask & (vec_mask)if_false));
}

/* Minimum and maximum return b where either side is NaN. */
static inline vec vec_min(vec a, vec b)
{
    return vec_select(vec_less(a, b), a, b);
}

static inline vec vec_max(vec a, vec b)
{
    return vec_select(vec_less(b, a), a, b);
}

static inline vec_mask mask_and(vec_mask a, vec_mask b)
{
    return a & b;
}

static inline vec_mask mask_or(vec_mask a, vec_mask b)
{
    return a | b;
}

static inline unsigned mask_bits(vec_mask mask)
{
    return (unsigned)((mask[0] & 1) | (mask[1] & 2));
}

/* Gives the batch itself if the lanes are one whole batch in order, else a copy in `buffer`. */
static inline const vec *collect_lanes(vec_address lanes, int count, vec *buffer)
{
    const double *a = address_of(lanes[0]);
    const double *b = address_of(lanes[1]);
    if (b == a + 1 && (uintptr_t)a % sizeof(vec) == 0)
        return (const vec *)a;
    for (ptrdiff_t row = 0; row < count; row++)
        buffer[row] = (vec){a[2 * row], b[2 * row]};
    return buffer;
}
