#include <stddef.h>

#include "kernels/kernels.h"

extern const struct kernels kernels_avx512, kernels_avx2, kernels_generic;

#if defined(LODESTONE_EMULATE_AVX512)
#define CPU_HAS_AVX512 true
#else
#define CPU_HAS_AVX512 __builtin_cpu_supports("avx512f")
#endif

const struct kernels *kernels_select(enum isa isa)
{
    const bool any = isa == ISA_AUTO;
#ifdef LODESTONE_BUILT_AVX512
    if ((any || isa == ISA_AVX512) && CPU_HAS_AVX512)
        return &kernels_avx512;
#endif
#ifdef LODESTONE_BUILT_AVX2
    if ((any || isa == ISA_AVX2) && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &kernels_avx2;
#endif
    return any || isa == ISA_GENERIC ? &kernels_generic : NULL;
}
