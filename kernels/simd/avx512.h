/* The 64-byte vectors of AVX-512F. generic.h and copied.h document the functions. */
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
#define VEC_LANES BY_PRECISION(8, 16)
#define ALL_LANES BY_PRECISION(0xff, 0xffff)
#define COMPARE BY_PRECISION(_mm512_cmp_pd_mask, _mm512_cmp_ps_mask)

typedef real vec __attribute__((vector_size(64)));
typedef BY_PRECISION(uint8_t, uint16_t) vec_mask;
typedef real_bits vec_index __attribute__((vector_size(64)));
typedef int64_t vec_address __attribute__((vector_size(8 * VEC_LANES)));

static inline vec vec_broadcast(real x)
{
    return OF_REALS(_mm512_set1)(x);
}

static inline vec vec_fma(vec a, vec b, vec c)
{
    return OF_REALS(_mm512_fmadd)(a, b, c);
}

/* 1 / sqrt(x) to 14 bits in the given lanes, and 0 in the others. */
static inline vec estimate_inverse_sqrt(vec_mask lanes, vec x)
{
#ifdef LODESTONE_EMULATE_AVX512
    return OF_REALS(_mm512_maskz_mov)(lanes, (real)(1.0 + 0x1p-14) / (vec)OF_REALS(_mm512_sqrt)(x));
#else
    return OF_REALS(_mm512_maskz_rsqrt14)(lanes, x);
#endif
}

/* factor / sqrt(1 - e), by its series, for |e| up to 2^-13. With the estimate this takes a fifth
 * of the time of the root instruction. */
static inline vec refine_root(vec factor, vec e)
{
    const vec series = IS_SINGLE ? vec_broadcast(0.5)
                                 : vec_fma(vec_fma(vec_broadcast(0.3125), e, vec_broadcast(0.375)),
                                           e, vec_broadcast(0.5));
    return vec_fma(factor * e, series, factor);
}

static inline vec vec_sqrt(vec x)
{
    const vec y = estimate_inverse_sqrt(COMPARE(x, vec_broadcast(0.0), _CMP_NEQ_UQ), x);
    return refine_root(x * y, vec_fma(-(x * y), y, vec_broadcast(1.0)));
}

static inline vec vec_inverse_sqrt(vec x)
{
    const vec y = estimate_inverse_sqrt(ALL_LANES, x);
    return refine_root(y, vec_fma(-(x * y), y, vec_broadcast(1.0)));
}

static inline vec vec_abs(vec x)
{
    return OF_REALS(_mm512_abs)(x);
}

static inline vec_mask vec_less(vec a, vec b)
{
    return COMPARE(a, b, _CMP_LT_OQ);
}

static inline vec vec_select(vec_mask mask, vec if_true, vec if_false)
{
    return OF_REALS(_mm512_mask_blend)(mask, if_false, if_true);
}

static inline vec vec_min(vec a, vec b)
{
    return OF_REALS(_mm512_min)(a, b);
}

static inline vec vec_max(vec a, vec b)
{
    return OF_REALS(_mm512_max)(a, b);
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
    vec_index permutation;
};

static inline struct gathered gathered_whole(const vec *batch)
{
    return (struct gathered){batch,
                             batch,
                             {0, 1, 2, 3, 4, 5, 6, 7,
#ifdef LODESTONE_SINGLE
                              8, 9, 10, 11, 12, 13, 14, 15
#endif
                             }};
}

static inline vec gathered_row(struct gathered rows, ptrdiff_t row)
{
    return OF_REALS(_mm512_permutex2var)(rows.first[row], (__m512i)rows.permutation,
                                         rows.second[row]);
}

static inline vec_mask lanes_equal(vec_address lanes, int64_t value)
{
    __m512i eights[VEC_LANES / 8];
    __builtin_memcpy(eights, &lanes, sizeof lanes);
    unsigned bits = 0;
    for (int n = 0; n < VEC_LANES / 8; n++)
        bits |= (unsigned)_mm512_cmpeq_epi64_mask(eights[n], _mm512_set1_epi64(value)) << 8 * n;
    return (vec_mask)bits;
}

static inline bool gathered_is_whole(struct gathered rows)
{
    return _mm512_cmpeq_epi32_mask((__m512i)rows.permutation,
                                   (__m512i)gathered_whole(NULL).permutation) == 0xffff;
}

static inline const vec *gathered_rows(struct gathered rows, int count, vec *buffer)
{
    if (gathered_is_whole(rows))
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
    const int64_t first = batches[__builtin_ctz(*wanted)];
    const vec_mask in_first = lanes_equal(batches, first);
    *wanted &= ~(unsigned)in_first;
    const int64_t second = *wanted ? batches[__builtin_ctz(*wanted)] : first;
    *wanted &= ~(unsigned)lanes_equal(batches, second);
    const vec_index lane =
        __builtin_convertvector(lanes, vec_index) >> REAL_SHIFT & (VEC_LANES - 1);
    return (struct gathered){address_of(first), address_of(second),
                             (vec_index)vec_select(in_first, (vec)lane, (vec)(lane + VEC_LANES))};
}

/* The neighbours of a regular batch lie in two batches, which one permute merges as they are read.
 * Irregular faces take one pass through the buffer for each further two. */
static inline struct gathered vec_gather(vec_address lanes, int count, vec *buffer)
{
    unsigned wanted = ALL_LANES;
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
