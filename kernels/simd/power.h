/* x^p in every lane, to a few roundings times |p ln x|. */
#pragma once

#include "kernels/simd/vec.h"

typedef real_bits vec_bits __attribute__((vector_size(sizeof(vec))));

enum { MANTISSA_BITS = BY_PRECISION(52, 23), EXPONENT_BIAS = BY_PRECISION(1023, 127) };

/* A sum with this has a small integer in its last bits. */
#define ROUNDER ((real)(INT64_C(3) << (MANTISSA_BITS - 1)))
#define LN_2 0.693147180559945309417

/* With x = 2^n m and m near 1, ln m = 2 artanh((m - 1) / (m + 1)). */
ALWAYS_INLINE vec vec_log2(vec x)
{
    const vec_bits exponent = ((vec_bits)(x * (real)1.4142135623730951) >> MANTISSA_BITS);
    const vec m = x * (vec)(((real_bits)2 * EXPONENT_BIAS - exponent) << MANTISSA_BITS);
    const vec s = (m - 1) / (m + 1);
    vec sum = vec_zero();
#pragma GCC unroll 10
    for (int k = BY_PRECISION(9, 4); k >= 0; k--)
        sum = vec_fma(sum, s * s, vec_broadcast((real)(2.0 / LN_2 / (2 * k + 1))));
    const vec n = (vec)((vec_bits)vec_broadcast(ROUNDER) + exponent) - (ROUNDER + EXPONENT_BIAS);
    return vec_fma(s, sum, n);
}

/* It saturates at the ends of the normal numbers. */
ALWAYS_INLINE vec vec_exp2(vec x)
{
    const vec most = vec_broadcast(EXPONENT_BIAS - 1), y = vec_max(vec_min(x, most), -most);
    const vec rounded = y + ROUNDER, z = (y - (rounded - ROUNDER)) * (real)LN_2;
    vec sum = vec_broadcast(1.0);
#pragma GCC unroll 13
    for (int k = BY_PRECISION(13, 7); k > 0; k--)
        sum = vec_fma(sum, z * (real)(1.0 / k), vec_broadcast(1.0));
    const vec_bits n = (vec_bits)rounded - (vec_bits)vec_broadcast(ROUNDER);
    return sum * (vec)((n + EXPONENT_BIAS) << MANTISSA_BITS);
}

/* For a positive, normal x. */
ALWAYS_INLINE vec vec_power(vec x, real p)
{
    return vec_exp2(p * vec_log2(x));
}
