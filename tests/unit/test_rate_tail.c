/* The tail of the crossing rates, against a count of the cells. */
#include "src/dg/rate_tail.h"
#include "tests/unit/support.h"

enum { CELLS = 20000, PARTS = 7 };

static void the_cut_has_its_share_above_it_in_any_order(void **unused)
{
    (void)unused;
    static double rate[CELLS], density[CELLS];
    uint64_t seed = 1;
    struct rate_tail whole = {0}, parts[PARTS] = {0}, merged = {0};
    for (int n = 0; n < CELLS; n++) {
        rate[n] = 3e-7 * exp(random_between(&seed, 0.0, 2.0));
        density[n] = random_between(&seed, 0.0, 1.0) * 3e-7 / rate[n];
        rate_tail_add(&whole, rate[n], density[n]);
        rate_tail_add(&parts[random_below(&seed, PARTS)], rate[n], density[n]);
    }
    for (int n = 0; n < PARTS; n++)
        rate_tail_merge(&merged, &parts[n]);
    assert_memory_equal(&merged, &whole, sizeof whole);

    const double cuts[] = {rate_tail_cut(&whole, 0.1 * CELLS, INFINITY, 1.0),
                           rate_tail_cut(&whole, INFINITY, 0.02 * CELLS, 1.0),
                           rate_tail_cut(&whole, INFINITY, INFINITY, 0.3)};
    double cells = 0.0, mass = 0.0, energy = 0.0, all_energy = 0.0;
    for (int n = 0; n < CELLS; n++) {
        cells += rate[n] > cuts[0];
        mass += (rate[n] > cuts[1]) * density[n];
        energy += (rate[n] > cuts[2]) * density[n] * rate[n] * rate[n];
        all_energy += density[n] * rate[n] * rate[n];
    }
    assert_near(cells / CELLS, 0.1, 0.003);
    assert_near(mass / CELLS, 0.02, 0.001);
    assert_near(energy / all_energy, 0.3, 0.02);
}

static void a_few_cells_with_most_of_the_energy_are_not_cut_off(void **unused)
{
    (void)unused;
    struct rate_tail tail = {0};
    for (int n = 0; n < 1000; n++)
        rate_tail_add(&tail, n < 10 ? 100.0 : 8.0, 1.0);
    assert_near(rate_tail_cut(&tail, 100.0, 50.0, 0.2), 100.0, 4.0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cut_has_its_share_above_it_in_any_order),
        cmocka_unit_test(a_few_cells_with_most_of_the_energy_are_not_cut_off)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
