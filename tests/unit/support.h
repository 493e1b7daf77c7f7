/* What the unit tests share: cmocka, seeded random numbers, and a check with a tolerance. */
#pragma once

/* cmocka.h needs these first. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

#include "kernels/simd/real.h"

#undef fail /* the project has a function of that name */

/* The next 64 bits of a splitmix64 stream. */
static inline uint64_t random_bits(uint64_t *seed)
{
    uint64_t z = *seed += UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return z ^ z >> 31;
}

static inline int random_below(uint64_t *seed, int limit)
{
    return (int)(random_bits(seed) % (uint64_t)limit);
}

static inline double random_between(uint64_t *seed, double low, double high)
{
    return low + (high - low) * ldexp((double)(random_bits(seed) >> 11), -53);
}

#define assert_near(found, expected, tolerance)                                                    \
    check_near(found, expected, tolerance, #found, __FILE__, __LINE__)

/* Written so that a NaN fails. In single precision, what may be off at all may be off by its
 * round-off. */
static inline void check_near(double found, double expected, double tolerance, const char *what,
                              const char *file, int line)
{
#ifdef SINGLE_ROUND_OFF
    if (tolerance > 0.0)
        tolerance = fmax(tolerance, SINGLE_ROUND_OFF * fmax(1.0, fabs(expected)));
#endif
    if (fabs(found - expected) <= tolerance)
        return;
    print_error("%s is %.17g, expected %.17g within %g\n", what, found, expected, tolerance);
    _fail(file, line);
}

/* The main function of tests that need MPI. Needs src/util/machine/machine.h. */
#define PARALLEL_MAIN(...)                                                                         \
    int main(int argc, char **argv)                                                                \
    {                                                                                              \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        struct error error = {0};                                                                  \
        const bool started = machine_start(&argc, &argv, &error);                                  \
        const int failures = started ? cmocka_run_group_tests(tests, NULL, NULL) : 1;              \
        machine_stop();                                                                            \
        return failures;                                                                           \
    }
