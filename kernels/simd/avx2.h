/* The 32-byte vectors of AVX2 with FMA. generic.h documents the functions. */
#pragma once

#include <immintrin.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ISA_NAME "avx2"
#define VEC_LANES BY_PRECISION(4, 8)

typedef real vec __attribute__((vector_size(32)));
typedef vec vec_mask;
typedef int64_t vec_address __attribute__((vector_size(8 * VEC_LANES)));

static inline vec vec_broadcast(real x)
{
    return OF_REALS(_mm256_set1)(x);
}

static inline vec vec_fma(vec a, vec b, vec c)
{
    return OF_REALS(_mm256_fmadd)(a, b, c);
}

static inline vec vec_sqrt(vec x)
{
    return OF_REALS(_mm256_sqrt)(x);
}

static inline vec vec_inverse_sqrt(vec x)
{
    return 1.0 / vec_sqrt(x);
}

static inline vec vec_abs(vec x)
{
    return OF_REALS(_mm256_andnot)(OF_REALS(_mm256_set1)(-0.0), x);
}

static inline vec_mask vec_less(vec a, vec b)
{
    return OF_REALS(_mm256_cmp)(a, b, _CMP_LT_OQ);
}

static inline vec vec_select(vec_mask mask, vec if_true, vec if_false)
{
    return OF_REALS(_mm256_blendv)(if_false, if_true, mask);
}

static inline vec vec_min(vec a, vec b)
{
    return OF_REALS(_mm256_min)(a, b);
}

static inline vec vec_max(vec a, vec b)
{
    return OF_REALS(_mm256_max)(a, b);
}

static inline vec_mask mask_and(vec_mask a, vec_mask b)
{
    return OF_REALS(_mm256_and)(a, b);
}

static inline vec_mask mask_or(vec_mask a, vec_mask b)
{
    return OF_REALS(_mm256_or)(a, b);
}

static inline unsigned mask_bits(vec_mask mask)
{
    return (unsigned)OF_REALS(_mm256_movemask)(mask);
}

#ifdef LODESTONE_SINGLE

/* The lanes that lie in one batch. */
struct source_batch {
    const vec *rows;
    vec_mask holds;
};

/* Of the first `wanted` lane, if any. Its lanes are then no longer wanted. */
static inline struct source_batch take_batch(vec_address batches, unsigned *wanted)
{
    const int64_t batch = batches[__builtin_ctz(*wanted | 0x80)];
    __m256i halves[2];
    __builtin_memcpy(halves, &batches, sizeof halves);
    const vec_mask low = (vec_mask)_mm256_cmpeq_epi64(halves[0], _mm256_set1_epi64x(batch));
    const vec_mask high = (vec_mask)_mm256_cmpeq_epi64(halves[1], _mm256_set1_epi64x(batch));
    const vec_mask holds =
        (vec_mask)_mm256_permute4x64_pd((__m256d)_mm256_shuffle_ps(low, high, 0x88), 0xd8);
    *wanted &= ~mask_bits(holds);
    return (struct source_batch){address_of(batch), holds};
}

/* The neighbours of a regular batch lie in one or two batches. Each further one takes a pass. */
static inline const vec *collect_lanes(vec_address lanes, int count, vec *buffer)
{
    typedef int32_t vec_index __attribute__((vector_size(32)));
    const vec_address batches = lanes & -(int64_t)sizeof(vec);
    const vec_index lane = __builtin_convertvector(lanes, vec_index) >> REAL_SHIFT & 7;
    unsigned wanted = 0xff;
    const vec *first = take_batch(batches, &wanted).rows;
    if (!wanted && mask_bits((vec_mask)(lane == (vec_index){0, 1, 2, 3, 4, 5, 6, 7})) == 0xff)
        return first;
    const struct source_batch second = take_batch(batches, &wanted);
#pragma GCC unroll 4
    for (int row = 0; row < count; row++)
        buffer[row] =
            vec_select(second.holds, _mm256_permutevar8x32_ps(second.rows[row], (__m256i)lane),
                       _mm256_permutevar8x32_ps(first[row], (__m256i)lane));
    while (wanted) {
        const struct source_batch more = take_batch(batches, &wanted);
#pragma GCC unroll 4
        for (int row = 0; row < count; row++)
            buffer[row] = vec_select(
                more.holds, _mm256_permutevar8x32_ps(more.rows[row], (__m256i)lane), buffer[row]);
    }
    return buffer;
}

#else

static inline bool is_lane(const double *address, uintptr_t lane)
{
    return (uintptr_t)address % sizeof(vec) == lane * sizeof(double);
}

/* A batch of a regular mesh is a 2 x 2 tile, so its neighbours along z are another whole batch,
 * along y two half batches, and along x one shuffle of two batches. */
static inline const vec *collect_lanes(vec_address lanes, int count, vec *buffer)
{
    const double *a = address_of(lanes[0]);
    const double *b = address_of(lanes[1]);
    const double *c = address_of(lanes[2]);
    const double *d = address_of(lanes[3]);
    if (b == a + 1 && d == c + 1) {
        if (c == a + 2 && is_lane(a, 0))
            return (const vec *)a;
#pragma GCC unroll 4
        for (ptrdiff_t row = 0; row < count; row++)
            buffer[row] = _mm256_loadu2_m128d(c + 4 * row, a + 4 * row);
    } else if (c == a + 2 && d == b + 2 && is_lane(a, 1) && is_lane(b, 0)) {
        const vec *odd = (const vec *)(a - 1);
        const vec *even = (const vec *)b;
#pragma GCC unroll 4
        for (ptrdiff_t row = 0; row < count; row++)
            buffer[row] = _mm256_shuffle_pd(odd[row], even[row], 0x5);
    } else {
        for (ptrdiff_t row = 0; row < count; row++) {
            const ptrdiff_t at = 4 * row;
            const vec low = _mm256_blend_pd(vec_broadcast(a[at]), vec_broadcast(b[at]), 0x2);
            const vec high = _mm256_blend_pd(vec_broadcast(c[at]), vec_broadcast(d[at]), 0x8);
            buffer[row] = _mm256_blend_pd(low, high, 0xc);
        }
    }
    return buffer;
}

#endif
