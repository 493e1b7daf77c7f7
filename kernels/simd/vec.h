/* The vector type of the instruction set this file is compiled for. A lane is a cell or a face.
 *
 * Each back end defines vec, vec_mask, VEC_LANES, ISA_NAME and the same few functions. The
 * operators + - * / work on vec directly, also with a real on one side. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "kernels/simd/real.h"

/* The back ends find their lanes by arithmetic on addresses. */
static inline const void *address_of(int64_t number)
{
    return (const void *)(intptr_t)number; /* NOLINT(performance-no-int-to-ptr) */
}

#if defined(LODESTONE_AVX512)
#include "kernels/simd/avx512.h"
#elif defined(LODESTONE_AVX2)
#include "kernels/simd/avx2.h"
#else
#include "kernels/simd/generic.h"
#endif
#ifndef LODESTONE_AVX512
#include "kernels/simd/copied.h"
#endif

/* Follows a declaration, and gives each vector type's copy its own linker name. */
#define VECTOR_NAME ISA_NAME BY_PRECISION("", "_single")
#define PER_ISA(name) __asm__(#name "_" VECTOR_NAME)

#define ALWAYS_INLINE static inline __attribute__((always_inline))

static inline vec vec_zero(void)
{
    return vec_broadcast(0.0);
}

static inline bool mask_any(vec_mask mask)
{
    return mask_bits(mask) != 0;
}

static inline vec_mask mask_none(void)
{
    return vec_less(vec_zero(), vec_zero());
}

/* The lanes in which `mask` is false, one bit each. */
static inline unsigned mask_false_bits(vec_mask mask)
{
    return ~mask_bits(mask) & ((1U << VEC_LANES) - 1);
}

/* -1 where x < 0, else +1. Unlike copysign it does not tell -0 from +0. */
static inline vec vec_sign(vec x)
{
    return vec_select(vec_less(x, vec_zero()), vec_broadcast(-1.0), vec_broadcast(1.0));
}

typedef double wide_vec __attribute__((vector_size(VEC_LANES * sizeof(double)), aligned(8)));

/* Between plain doubles of any alignment and a vector that counts in some unit. */
static inline vec vec_load(const double *lanes, double unit)
{
    return __builtin_convertvector(*(const wide_vec *)lanes * (1.0 / unit), vec);
}

static inline void vec_store(double *lanes, vec x, double unit)
{
    *(wide_vec *)lanes = __builtin_convertvector(x, wide_vec) * unit;
}

static inline vec_mask mask_from_bits(unsigned bits)
{
#ifdef LODESTONE_AVX512
    return (vec_mask)bits;
#else
    vec flags = vec_zero();
    for (int l = 0; l < VEC_LANES; l++)
        flags[l] = (real)(bits >> l & 1);
    return vec_less(vec_zero(), flags);
#endif
}

typedef float narrow_vec __attribute__((vector_size(VEC_LANES * sizeof(float)), aligned(4)));

static inline vec vec_load_floats(const float *lanes)
{
    return __builtin_convertvector(*(const narrow_vec *)lanes, vec);
}
