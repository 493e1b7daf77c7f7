/* Random numbers that depend only on a seed and a counter, and so not on the mesh or the ranks. */
#pragma once

#include <stdint.h>

/* The mixing function of SplitMix64, chained over the words of a counter. */
static inline uint64_t random_mix(uint64_t state, int64_t word)
{
    uint64_t z = state + (uint64_t)word + UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return z ^ z >> 31;
}

/* From 0 up to 1. */
static inline double random_fraction(uint64_t bits)
{
    return (double)(int64_t)(bits >> 11) * 0x1p-53;
}
