/* Eight lanes of AVX-512F. generic.h and copied.h document the functions. */
#pragma once

#ifdef LODESTONE_EMULATE_AVX512 /* lets the tests run this file on any CPU */
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#else
#include <immintrin.h>
#endif
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ISA_NAME "avx512"
#define VEC_LANES 8

typedef double vec __attribute__((vector_size(64)));
typedef uint8_t vec_mask;
typedef int64_t vec_address __attribute__((vector_size(64)));

static inline vec vec_broadcast(double x)
{
    return _mm512_set1_pd(x);
}

static inline vec vec_fma(vec a, vec b, vec c)
{
    return _mm512_fmadd_pd(a, b, c);
}

/* 1 / sqrt(x) to 14 bits in the given lanes, and 0 in the others. */
static inline vec estimate_inverse_sqrt(vec_mask lanes, vec x)
{
#ifdef LODESTONE_EMULATE_AVX512
    return _mm512_maskz_mov_pd(lanes, (1.0 + 0x1p-14) / (vec)_mm512_sqrt_pd(x));
#else
    return _mm512_maskz_rsqrt14_pd(lanes, x);
#endif
}

/* factor / sqrt(1 - e), by its series, for |e| up to 2^-13. With the estimate this takes a fifth
 * of the time of the root instruction. */
static inline vec refine_root(vec factor, vec e)
{
    const vec series =
        vec_fma(vec_fma(vec_broadcast(0.3125), e, vec_broadcast(0.375)), e, vec_broadcast(0.5));
    return vec_fma(factor * e, series, factor);
}

static inline vec vec_sqrt(vec x)
{
    const vec y = estimate_inverse_sqrt(_mm512_cmp_pd_mask(x, vec_broadcast(0.0), _CMP_NEQ_UQ), x);
    return refine_root(x * y, vec_fma(-(x * y), y, vec_broadcast(1.0)));
}

static inline vec vec_inverse_sqrt(vec x)
{
    const vec y = estimate_inverse_sqrt(0xff, x);
    return refine_root(y, vec_fma(-(x * y), y, vec_broadcast(1.0)));
}

static inline vec vec_abs(vec x)
{
    return _mm512_abs_pd(x);
}

static inline vec_mask vec_less(vec a, vec b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

static inline vec vec_select(vec_mask mask, vec if_true, vec if_false)
{
    return _mm512_mask_blend_pd(mask, if_false, if_true);
}

static inline vec vec_min(vec a, vec b)
{
    return _mm512_min_pd(a, b);
}

static inline vec vec_max(vec a, vec b)
{
    return _mm512_max_pd(a, b);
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
    return mask;
}

struct gathered {
    const vec *first, *second;
    vec_address permutation;
};

static inline struct gathered gathered_whole(const vec *batch)
{
    return (struct gathered){batch, batch, {0, 1, 2, 3, 4, 5, 6, 7}};
}

static inline vec gathered_row(struct gathered rows, ptrdiff_t row)
{
    return _mm512_permutex2var_pd(rows.first[row], (__m512i)rows.permutation, rows.second[row]);
}

static inline vec_mask lanes_equal(vec_address a, vec_address b)
{
    return _mm512_cmpeq_epi64_mask((__m512i)a, (__m512i)b);
}

static inline const vec *gathered_rows(struct gathered rows, int count, vec *buffer)
{
    if (lanes_equal(rows.permutation, gathered_whole(NULL).permutation) == 0xff)
        return rows.first;
#pragma GCC unroll 4
    for (int row = 0; row < count; row++)
        buffer[row] = gathered_row(rows, row);
    return buffer;
}

/* The first two batches that the `wanted` lanes lie in. Their lanes are then no longer wanted. */
static inline struct gathered take_two_batches(vec_address lanes, unsigned *wanted)
{
    const vec_address batches = lanes & -(int64_t)sizeof(vec);
    const vec_address none = {0};
    const int64_t first = batches[__builtin_ctz(*wanted)];
    *wanted &= ~lanes_equal(batches, none + first);
    const int64_t second = *wanted ? batches[__builtin_ctz(*wanted)] : first;
    *wanted &= ~lanes_equal(batches, none + second);
    return (struct gathered){address_of(first), address_of(second),
                             (lanes >> 3 & 7) | ((batches != first) & VEC_LANES)};
}

/* The neighbours of a regular batch lie in two batches, which one permute merges as they are read.
 * Irregular faces take one pass through the buffer for each further two. */
static inline struct gathered vec_gather(vec_address lanes, int count, vec *buffer)
{
    unsigned wanted = 0xff;
    struct gathered so_far = take_two_batches(lanes, &wanted);
    while (wanted) {
        const vec_mask is_new = (vec_mask)wanted;
        const struct gathered more = take_two_batches(lanes, &wanted);
#pragma GCC unroll 2
        for (int row = 0; row < count; row++)
            buffer[row] = vec_select(is_new, gathered_row(more, row), gathered_row(so_far, row));
        so_far = gathered_whole(buffer);
    }
    return so_far;
}
