/* The vector roots and powers against long double. Compiled for each vector type. */
#include <float.h>

#include "kernels/kernels.h"
#include "kernels/simd/power.h"
#include "tests/unit/support.h"

#define EPSILON BY_PRECISION(DBL_EPSILON, FLT_EPSILON)
enum { MOST_EXPONENT = BY_PRECISION(1000, 120) };

static void roots_are_right_to_round_off(void **unused)
{
    (void)unused;
    uint64_t seed = 1;
    for (int n = 0; n < 100000; n++) {
        const real x = (real)ldexp(random_between(&seed, 1.0, 4.0),
                                   random_below(&seed, 2 * MOST_EXPONENT) - MOST_EXPONENT);
        const long double root = sqrtl(x);
        assert_near((double)(vec_sqrt(vec_broadcast(x))[0] / root - 1.0L), 0.0, 2.0 * EPSILON);
        assert_near((double)(vec_inverse_sqrt(vec_broadcast(x))[0] * root - 1.0L), 0.0,
                    2.0 * EPSILON);
    }
}

static void powers_are_right_to_the_round_off_of_their_logarithm(void **unused)
{
    (void)unused;
    uint64_t seed = 1;
    for (int n = 0; n < 100000; n++) {
        const real x =
            (real)exp2(random_between(&seed, -1.0, 1.0) * (n % 2 ? 2 : MOST_EXPONENT / 3.0));
        const real p = (real)random_between(&seed, -3.0, 3.0);
        assert_near((double)(vec_power(vec_broadcast(x), p)[0] / powl(x, p) - 1.0L), 0.0,
                    2.0 * EPSILON * (2.0 + fabs(p * log((double)x))));
    }
}

static void zero_has_a_root_and_a_negative_number_has_none(void **unused)
{
    (void)unused;
    assert_near(vec_sqrt(vec_zero())[0], 0.0, 0.0);
    assert_near(vec_sqrt(vec_broadcast(BY_PRECISION(0x1p-1060, 0x1p-130F)))[0],
                BY_PRECISION(0x1p-530, 0x1p-65), BY_PRECISION(0x1p-580, 0x1p-86));
    assert_true(isnan(vec_sqrt(vec_broadcast(-1.0))[0]));
    assert_true(isnan(vec_sqrt(vec_broadcast(NAN))[0]));
    assert_true(isnan(vec_inverse_sqrt(vec_broadcast(-1.0))[0]));
}

int main(void)
{
    if (!isa_name(sizeof(vec) == 64 ? ISA_AVX512 : sizeof(vec) == 32 ? ISA_AVX2 : ISA_GENERIC))
        return 77; /* Meson's status for a skipped test */
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(roots_are_right_to_round_off),
        cmocka_unit_test(powers_are_right_to_the_round_off_of_their_logarithm),
        cmocka_unit_test(zero_has_a_root_and_a_negative_number_has_none)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
