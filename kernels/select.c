/* The build lists the sets of equations in EACH_SET. */
#include <stddef.h>
#include <string.h>

#include "kernels/built.h"

#define DECLARE_PAIR(set, isa)                                                                     \
    extern const struct kernels kernels_##set##_##isa, kernels_##set##_##isa##_single;
#define DECLARE_TABLES(set)                                                                        \
    DECLARE_PAIR(set, avx512) DECLARE_PAIR(set, avx2) DECLARE_PAIR(set, generic)

#if defined(LODESTONE_WITHOUT_SINGLE)
#define PAIR(set, isa) {&kernels_##set##_##isa, NULL},
#elif defined(LODESTONE_WITHOUT_DOUBLE)
#define PAIR(set, isa) {NULL, &kernels_##set##_##isa##_single},
#else
#define PAIR(set, isa) {&kernels_##set##_##isa, &kernels_##set##_##isa##_single},
#endif
#define AVX512_TABLE(set) PAIR(set, avx512)
#define AVX2_TABLE(set) PAIR(set, avx2)
#define GENERIC_TABLE(set) PAIR(set, generic)
#define SET_NUMBER(set) SET_##set,

EACH_SET(DECLARE_TABLES)

enum { EACH_SET(SET_NUMBER) SETS };

/* In double and in single precision. What is not built is NULL. */
static const struct kernels *const TABLES[ISA_COUNT][SETS][2] = {
#ifdef LODESTONE_BUILT_AVX512
    [ISA_AVX512] = {EACH_SET(AVX512_TABLE)},
#endif
#ifdef LODESTONE_BUILT_AVX2
    [ISA_AVX2] = {EACH_SET(AVX2_TABLE)},
#endif
#ifndef LODESTONE_WITHOUT_GENERIC
    [ISA_GENERIC] = {EACH_SET(GENERIC_TABLE)},
#endif
};

static bool cpu_has(enum isa isa)
{
#ifdef LODESTONE_EMULATE_AVX512
    if (isa == ISA_AVX512)
        return true;
#endif
#ifdef __x86_64__
    if (isa == ISA_AVX512)
        return __builtin_cpu_supports("avx512f");
    if (isa == ISA_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
    return isa == ISA_GENERIC;
}

static const struct kernels *in_any_precision(enum isa isa, int set)
{
    return TABLES[isa][set][0] ? TABLES[isa][set][0] : TABLES[isa][set][1];
}

/* ISA_AUTO, which has no tables, if there is none to run. */
static enum isa runnable(enum isa wanted)
{
    for (enum isa isa = ISA_AUTO + 1; isa < ISA_COUNT; isa++)
        if ((wanted == ISA_AUTO || wanted == isa) && in_any_precision(isa, 0) && cpu_has(isa))
            return isa;
    return ISA_AUTO;
}

static enum isa any_built(void)
{
    enum isa isa = ISA_GENERIC;
    while (isa > ISA_AUTO && !in_any_precision(isa, 0))
        isa--;
    return isa;
}

static int set_named(const char *name)
{
    int set = 0;
    while (set < SETS && strcmp(in_any_precision(any_built(), set)->equations.name, name) != 0)
        set++;
    return set;
}

bool isa_is_left_out(enum isa isa)
{
    return cpu_has(isa) && !in_any_precision(isa, 0);
}

bool precision_is_built(bool is_single)
{
    return TABLES[any_built()][0][is_single];
}

const char *isa_name(enum isa isa)
{
    const struct kernels *first = in_any_precision(runnable(isa), 0);
    return first ? first->isa : NULL;
}

const struct kernels *kernels_select(enum isa isa, const struct scheme *scheme)
{
    const int set = set_named(scheme->equations.name);
    return set < SETS ? TABLES[runnable(isa)][set][scheme->is_single] : NULL;
}

const struct equations *equations_named(const char *name)
{
    const int set = set_named(name);
    return set < SETS ? &in_any_precision(any_built(), set)->equations : NULL;
}
