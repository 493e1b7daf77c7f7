/* Four lanes of AVX2 with FMA. generic.h documents the functions. */
#pragma once

#include <immintrin.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ISA_NAME "avx2"
#define VEC_LANES 4

typedef double vec __attribute__((vector_size(32)));
typedef vec vec_mask;
typedef int64_t vec_address __attribute__((vector_size(32)));

static inline vec vec_broadcast(double x)
{
    return _mm256_set1_pd(x);
}

static inline vec vec_fma(vec a, vec b, vec c)
{
    return _mm256_fmadd_pd(a, b, c);
}

static inline vec vec_sqrt(vec x)
{
    return _mm256_sqrt_pd(x);
}

static inline vec vec_inverse_sqrt(vec x)
{
    return 1.0 / vec_sqrt(x);
}

static inline vec vec_abs(vec x)
{
    return _mm256_andnot_pd(_mm256_set1_pd(-0.0), x);
}

static inline vec_mask vec_less(vec a, vec b)
{
    return _mm256_cmp_pd(a, b, _CMP_LT_OQ);
}

static inline vec vec_select(vec_mask mask, vec if_true, vec if_false)
{
    return _mm256_blendv_pd(if_false, if_true, mask);
}

static inline vec vec_min(vec a, vec b)
{
    return _mm256_min_pd(a, b);
}

static inline vec vec_max(vec a, vec b)
{
    return _mm256_max_pd(a, b);
}

static inline vec_mask mask_and(vec_mask a, vec_mask b)
{
    return _mm256_and_pd(a, b);
}

static inline vec_mask mask_or(vec_mask a, vec_mask b)
{
    return _mm256_or_pd(a, b);
}

static inline unsigned mask_bits(vec_mask mask)
{
    return (unsigned)_mm256_movemask_pd(mask);
}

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
