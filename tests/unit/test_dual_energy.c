/* The choice between the two energies, and how one follows the other, against docs/method.md. */
#include "tests/unit/batches.h"

static struct batch before, after;

static double *row_of(const struct scheme *scheme, struct plain_cell *cell, ptrdiff_t row)
{
    return cell->w + row * scheme->basis.modes;
}

static void fill_with(const struct kernel_case *c, const struct plain_cell *cell,
                      struct batch *batch)
{
    put_cell(c->layout, batch->w, 0, cell->w);
    fill_last_batch(c->layout, batch->w, 1);
}

/* A shear holds the energy 0.01, and a stage adds a velocity that holds 0.005. With the
 * coefficients of the method the gas is then cold below a heat of 0.12, and smooth below jumps of
 * 6e-4. */
static struct energy_choice choose(struct kernel_case *c, double heat, double jumps)
{
    const struct scheme *scheme = &c->scheme;
    const double pressure = (scheme->eos.gamma - 1.0) * (heat + 0.01);
    struct plain_cell cell = random_cell(
        c, plain_conserved(2.0, (double[3]){0.3}, pressure, (double[3]){0.2}, scheme->eos), 0.0);
    row_of(scheme, &cell, MOM_Y)[1] = 0.2;
    if (scheme->has_dual_energy)
        *row_of(scheme, &cell, scheme_dual_row(scheme, DUAL_THERMAL)) = heat;
    fill_with(c, &cell, &before);
    *row_of(scheme, &cell, MOM_Z) = sqrt(0.02);
    fill_with(c, &cell, &after);
    const struct cell_batch cells =
        cells_with_jumps(c, &before, 1.0, &(struct face_jumps){{{[JUMP_OF_ENERGY] = jumps / 2.0}}});
    struct energy_choice choice;
    c->kernels->choose_energy(scheme, &parameters, &cells, after.w, &choice);
    return choice;
}

static void check_choice(struct kernel_case *c)
{
    if (is_isothermal(c->scheme.eos) || c->scheme.basis.order == 1)
        return;
    const unsigned all = (1U << c->layout.lanes) - 1;
    do {
        assert_int_equal(choose(c, 0.118, 0.0).needy, all);
        assert_int_equal(choose(c, 0.122, 0.0).cold, 0);
        assert_int_equal(choose(c, 0.1, 1.6e-4).needy, 0);
        assert_int_equal(choose(c, 0.1, 5.9e-4).adiabatic, all);
        assert_int_equal(choose(c, 0.1, 6.1e-4).adiabatic, 0);
        assert_near(choose(c, 0.1, 5.9e-4).dissipation[0], 0.0, 0.0);
        assert_near(choose(c, 0.1, 0.3).dissipation[0], 0.3, 1e-15);
    } while (!c->scheme.has_dual_energy && use_dual_energy(c));
}

/* The modes of the heat that the total energy leaves. */
static void plain_heat(const struct scheme *scheme, const struct plain_cell *cell, double *heat)
{
    struct plain_point points[MAX_POINTS];
    for (int q = 0, count = plain_points(&scheme->basis, -1, points); q < count; q++) {
        const double pressure =
            plain_pressure(plain_evaluate(scheme, cell, points[q].xi), scheme->eos);
        for (int m = 0; m < scheme->basis.modes; m++)
            heat[m] += points[q].weight * pressure / (scheme->eos.gamma - 1.0) *
                       plain_mode(&scheme->basis, m, points[q].xi, -1);
    }
}

/* Even lanes are adiabatic. Each may release up to 0.2 of its residual, but only the others a
 * negative one. */
static void check_reconciling(struct kernel_case *c)
{
    if (!use_dual_energy(c))
        return;
    const struct scheme *scheme = &c->scheme;
    const int thermal = scheme_dual_row(scheme, DUAL_THERMAL),
              residual = scheme_dual_row(scheme, DUAL_RESIDUAL);
    struct energy_choice choice = {.adiabatic = 0x5555};
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        put_cell(c->layout, before.w, lane, random_cell(c, random_state(c), 0.01).w);
        choice.dissipation[lane] = 0.2;
    }
    after = before;
    c->kernels->cover_thermal(scheme, choice.adiabatic, after.w);
    const struct batch covered = after;
    c->kernels->reconcile_energies(scheme, &parameters, &choice, after.w);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        struct plain_cell old = cell_of(c, before.w, lane), cell = cell_of(c, after.w, lane);
        const struct plain_cell raised = cell_of(c, covered.w, lane);
        double old_heat[MAX_MODES] = {0}, heat[MAX_MODES] = {0};
        plain_heat(scheme, &old, old_heat);
        plain_heat(scheme, &cell, heat);
        const double *leading = lane % 2 ? old_heat : row_of(scheme, &old, thermal);
        const double held = *row_of(scheme, &old, residual) + old_heat[0] - leading[0];
        const double released = fmax(lane % 2 ? -0.2 : 0.0, fmin(held, 0.2));
        for (int m = 0; m < scheme->basis.modes; m++) {
            assert_near(row_of(scheme, &cell, thermal)[m], leading[m] + (m == 0) * released, 1e-12);
            assert_near(heat[m], row_of(scheme, &cell, thermal)[m], 1e-12);
        }
        assert_near(*row_of(scheme, &cell, residual), held - released, 1e-12);
        if (lane % 2 == 0)
            assert_true(plain_pressure(plain_mean(scheme, &raised), scheme->eos) >
                        0.999 * (scheme->eos.gamma - 1.0) * leading[0]);
    }
}

KERNEL_TEST(cold_and_smooth_gas_is_told_apart, check_choice)
KERNEL_TEST(one_energy_follows_the_other_and_the_total_stays, check_reconciling)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cold_and_smooth_gas_is_told_apart),
        cmocka_unit_test(one_energy_follows_the_other_and_the_total_stays)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
