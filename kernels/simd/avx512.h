/* Eight lanes of AVX-512F. generic.h documents the functions. */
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

static inline vec vec_broadcast(double x)
{
    return _mm512_set1_pd(x);
}

static inline vec vec_fma(vec a, vec b, vec c)
{
    return _mm512_fmadd_pd(a, b, c);
}

static inline vec vec_sqrt(vec x)
{
    return _mm512_sqrt_pd(x);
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

/* The neighbours of a regular batch lie in two batches, which one permute merges. Irregular
 * faces take one masked permute for each further batch. */
static inline const vec *vec_gather(const double *const lane[VEC_LANES], int count, vec *buffer)
{
    const vec *batch[VEC_LANES];
    vec_mask lanes_of[VEC_LANES] = {0};
    int64_t index[VEC_LANES];
    int batches = 0;
    bool in_order = true;
    for (int l = 0; l < VEC_LANES; l++) {
        const int64_t position = (int64_t)((uintptr_t)lane[l] % sizeof(vec) / sizeof(double));
        const vec *start = (const vec *)(lane[l] - position);
        int source = 0;
        while (source < batches && batch[source] != start)
            source++;
        if (source == batches)
            batch[batches++] = start;
        lanes_of[source] |= (vec_mask)(1U << l);
        index[l] = position + (source == 1 ? VEC_LANES : 0);
        in_order = in_order && position == l;
    }
    if (batches == 1 && in_order)
        return batch[0];

    const __m512i permutation = _mm512_loadu_si512(index);
    const vec *second = batch[batches > 1 ? 1 : 0];
    for (int row = 0; row < count; row++)
        buffer[row] = _mm512_permutex2var_pd(batch[0][row], permutation, second[row]);
    for (int source = 2; source < batches; source++)
        for (int row = 0; row < count; row++)
            buffer[row] = _mm512_mask_permutexvar_pd(buffer[row], lanes_of[source], permutation,
                                                     batch[source][row]);
    return buffer;
}
