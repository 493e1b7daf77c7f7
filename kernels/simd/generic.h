/* 16 bytes in the compiler's own vector extension: SSE2 on x86-64, NEON on AArch64. */
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#define ISA_NAME "generic"
#define VEC_LANES BY_PRECISION(2, 4)
#define EACH_LANE(X) BY_PRECISION(((vec){X(0), X(1)}), ((vec){X(0), X(1), X(2), X(3)}))

typedef real vec __attribute__((vector_size(16)));
typedef real_bits vec_mask __attribute__((vector_size(16)));
typedef int64_t vec_address __attribute__((vector_size(8 * VEC_LANES)));

static inline vec vec_broadcast(real x)
{
#define SAME(l) x
    return EACH_LANE(SAME);
#undef SAME
}

/* a b + c, rounded alike wherever it is inlined: fused if and only if the target has FMA. */
static inline vec vec_fma(vec a, vec b, vec c)
{
#if defined(__FMA__) || defined(__aarch64__) || defined(__FP_FAST_FMA)
#define FUSED(l) BY_PRECISION(fma, fmaf)(a[l], b[l], c[l])
    return EACH_LANE(FUSED);
#undef FUSED
#else
    return a * b + c;
#endif
}

static inline vec vec_sqrt(vec x)
{
#define ROOT(l) BY_PRECISION(sqrt, sqrtf)(x[l])
    return EACH_LANE(ROOT);
#undef ROOT
}

/* 1 / sqrt(x) for x > 0. Both roots may be off by a unit in the last place. */
static inline vec vec_inverse_sqrt(vec x)
{
    return 1.0 / vec_sqrt(x);
}

static inline vec vec_abs(vec x)
{
    return (vec)((vec_mask)x & BY_PRECISION(INT64_MAX, INT32_MAX));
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
    unsigned bits = 0;
#pragma GCC unroll 4
    for (int l = 0; l < VEC_LANES; l++)
        bits |= (unsigned)mask[l] & 1U << l;
    return bits;
}

/* Gives the batch itself if the lanes are one whole batch in order, else a copy in `buffer`. */
static inline const vec *collect_lanes(vec_address lanes, int count, vec *buffer)
{
    const real *start[VEC_LANES];
    bool is_whole = lanes[0] % (int64_t)sizeof(vec) == 0;
#pragma GCC unroll 4
    for (int l = 0; l < VEC_LANES; l++) {
        start[l] = address_of(lanes[l]);
        is_whole &= start[l] == start[0] + l;
    }
    if (is_whole)
        return (const vec *)start[0];
#define IN_ROW(l) start[l][VEC_LANES * row]
    for (ptrdiff_t row = 0; row < count; row++)
        buffer[row] = EACH_LANE(IN_ROW);
#undef IN_ROW
    return buffer;
}
