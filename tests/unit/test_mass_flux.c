/* The tally of the mass that crosses each face. */
#include "tests/unit/batches.h"

enum { RECORDS = 3 };

/* Each lane's faces lie in any lane of any record, as on an irregular mesh. */
static void check_tallies(struct kernel_case *c)
{
    static struct batch records;
    const int lanes = c->layout.lanes, count = 2 * c->scheme.basis.dimensions * lanes;
    const int stride = scheme_flux_size(&c->scheme) * lanes;
    int32_t offsets[MAX_FACES * MAX_LANES] = {0};
    double tallies[MAX_FACES * MAX_LANES + 1] = {0}, before[MAX_FACES * MAX_LANES] = {0};
    for (int n = 0; n < RECORDS * lanes; n++)
        records.w[n / lanes * stride + n % lanes] = (real)random_between(&c->seed, -1.0, 1.0);
    for (int n = 0; n < count; n++) {
        offsets[n] = random_below(&c->seed, RECORDS) * stride + random_below(&c->seed, lanes);
        tallies[n] = before[n] = random_between(&c->seed, -1.0, 1.0);
    }
    const struct cell_batch cells = {.records = &records, .record_offsets = offsets};
    c->kernels->tally_mass_flux(&c->scheme, &cells, 0.3, tallies);
    for (int n = 0; n < count; n++)
        assert_near(tallies[n], before[n] + 0.3 * records.w[offsets[n]], 1e-14);
    assert_true(tallies[count] == 0.0);
}

KERNEL_TEST(each_face_gains_its_mean_flux_times_the_duration, check_tallies)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_face_gains_its_mean_flux_times_the_duration),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
