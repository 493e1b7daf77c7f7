/* The benchmarks' count of flops, on code whose count is known. Compiled for each instruction set.
 */
#include "bench/kernels/flops.h"
#include "kernels/kernels.h"
#include "kernels/simd/vec.h"
#include "tests/unit/support.h"

enum { ROUNDS = 10 };

/* Each round has seven flops in each lane, and three more. */
static void known_arithmetic(void *context)
{
    (void)context;
    static volatile vec x, y;
    static volatile double a = 2.0;
    x = y = vec_broadcast(1.5);
    for (int round = 0; round < ROUNDS; round++) {
        x = vec_max(vec_fma(x, y, y), y);
        y = vec_sqrt(vec_abs(x - y)) / x;
        x = x * y;
        x = x + y;
        a = a * a / a + a;
    }
}

static void flops_are_counted_exactly(void **unused)
{
    (void)unused;
    assert_near(flops_of(known_arithmetic, NULL), ROUNDS * (7 * VEC_LANES + 3), 0.0);
}

int main(void)
{
    if (!isa_name(sizeof(vec) == 64 ? ISA_AVX512 : sizeof(vec) == 32 ? ISA_AVX2 : ISA_GENERIC))
        return 77; /* Meson's status for a skipped test */
    const struct CMUnitTest tests[] = {cmocka_unit_test(flops_are_counted_exactly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
