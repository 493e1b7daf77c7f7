/* The build lists the sets of equations in EACH_SET. */
#include <stddef.h>
#include <string.h>

#include "kernels/kernels.h"

#define DECLARE_PAIR(set, isa)                                                                     \
    extern const struct kernels kernels_##set##_##isa, kernels_##set##_##isa##_single;
#define DECLARE_TABLES(set)                                                                        \
    DECLARE_PAIR(set, avx512) DECLARE_PAIR(set, avx2) DECLARE_PAIR(set, generic)
#define PAIR(set, isa) &kernels_##set##_##isa, &kernels_##set##_##isa##_single,
#define AVX512_TABLE(set) PAIR(set, avx512)
#define AVX2_TABLE(set) PAIR(set, avx2)
#define GENERIC_TABLE(set) PAIR(set, generic)

EACH_SET(DECLARE_TABLES)

#if defined(LODESTONE_EMULATE_AVX512)
#define CPU_HAS_AVX512 true
#else
#define CPU_HAS_AVX512 __builtin_cpu_supports("avx512f")
#endif

/* For each set, one in double and one in single precision; then NULL. */
static const struct kernels *const *tables_of(enum isa isa)
{
    const bool any = isa == ISA_AUTO;
#ifdef LODESTONE_BUILT_AVX512
    static const struct kernels *const avx512[] = {EACH_SET(AVX512_TABLE) NULL};
    if ((any || isa == ISA_AVX512) && CPU_HAS_AVX512)
        return avx512;
#endif
#ifdef LODESTONE_BUILT_AVX2
    static const struct kernels *const avx2[] = {EACH_SET(AVX2_TABLE) NULL};
    if ((any || isa == ISA_AVX2) && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return avx2;
#endif
    static const struct kernels *const generic[] = {EACH_SET(GENERIC_TABLE) NULL};
    static const struct kernels *const none[] = {NULL};
    return any || isa == ISA_GENERIC ? generic : none;
}

static const struct kernels *table_named(enum isa isa, const char *name, bool is_single)
{
    const struct kernels *const *table = tables_of(isa);
    while (*table && strcmp((*table)->equations.name, name) != 0)
        table += 2;
    return *table ? table[is_single] : NULL;
}

const char *isa_name(enum isa isa)
{
    const struct kernels *first = *tables_of(isa);
    return first ? first->isa : NULL;
}

const struct kernels *kernels_select(enum isa isa, const struct scheme *scheme)
{
    return table_named(isa, scheme->equations.name, scheme->is_single);
}

const struct equations *equations_named(const char *name)
{
    const struct kernels *table = table_named(ISA_GENERIC, name, false);
    return table ? &table->equations : NULL;
}
