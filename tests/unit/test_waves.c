/* The eigenvectors against the equations themselves. Compiled for each instruction set and set of
 * equations. */
#include <string.h>

#include "kernels/equations/waves.h"
#include "tests/unit/batches.h"

/* The quasi-linear form A du, by a central difference of the flux. The eigenvectors are those of
 * the Galilean-invariant systems, which add q dB_x, less the induction part with cleaning. */
static struct plain_state jacobian_times(const struct scheme *scheme, struct plain_state s,
                                         struct plain_state du)
{
    const double h = 1e-6, has_energy = !is_isothermal(scheme->eos);
    struct plain_state above = s, below = s, product;
    for (int row = 0; row < MAX_ROWS; row++) {
        above.u[row] += h * du.u[row];
        below.u[row] -= h * du.u[row];
    }
    above = plain_flux(scheme, above, 0);
    below = plain_flux(scheme, below, 0);
    for (int row = 0; row < MAX_ROWS; row++)
        product.u[row] = (above.u[row] - below.u[row]) / (2.0 * h);
    for (int j = 0; j < 3; j++) {
        const double v = s.u[MOM_X + j] / s.u[RHO];
        product.u[MOM_X + j] += s.u[B_X + j] * du.u[B_X];
        product.u[B_X + j] += v * du.u[B_X];
        product.u[ENERGY] += has_energy * v * s.u[B_X + j] * du.u[B_X];
    }
    if (scheme_cleans(scheme)) { /* B_x is not advected, and psi's own energy is left out */
        const double carried = s.u[MOM_X] / s.u[RHO] * s.u[B_X] + s.u[scheme_psi_row(scheme)];
        product.u[B_X] = du.u[scheme_psi_row(scheme)];
        product.u[ENERGY] -= has_energy * carried * du.u[B_X];
    }
    return product;
}

static double wave_speed(const struct scheme *scheme, struct plain_state s, int wave)
{
    const double fast = plain_fast_speed(s, 0, scheme->eos);
    const double alfven = fabs(s.u[B_X]) / sqrt(s.u[RHO]);
    const double slow =
        sqrt(scheme->eos.gamma * plain_pressure(s, scheme->eos) / s.u[RHO]) * alfven / fast;
    const double relative[MAX_ROWS] = {-fast, -alfven, -slow, slow, alfven, fast, 0.0, 0.0};
    if ((wave == DIVERGENCE || wave == scheme_psi_row(scheme)) && scheme_cleans(scheme))
        return wave == DIVERGENCE ? -parameters.cleaning_speed : parameters.cleaning_speed;
    return s.u[MOM_X] / s.u[RHO] + relative[wave];
}

static void check_wave(const struct scheme *scheme, const struct plain_state *states,
                       const struct waves *waves, int wave)
{
    struct point amplitude = {0}, change = {0}, recovered;
    amplitude.row[wave] = vec_broadcast(1.0);
    waves_compose(waves, &amplitude, &change);
    waves_decompose(waves, 1, &change, &recovered);
    for (int lane = 0; lane < VEC_LANES; lane++) {
        struct plain_state du = {0};
        for (int row = 0; row < scheme_gas_rows(scheme); row++)
            du.u[row] = change.row[row][lane];
        const struct plain_state product = jacobian_times(scheme, states[lane], du);
        for (int row = 0; row < scheme_gas_rows(scheme); row++) {
            assert_near(recovered.row[row][lane], row == wave, 1e-12);
            assert_near(product.u[row], wave_speed(scheme, states[lane], wave) * du.u[row], 1e-5);
        }
    }
}

static void check_waves(struct kernel_case *c)
{
    const bool is_ours =
        c->kernels->lanes == VEC_LANES && strcmp(c->scheme.equations.name, SET_NAME) == 0;
    for (int trial = 0; is_ours && trial < 20; trial++) {
        struct plain_state states[VEC_LANES];
        struct point mean;
        for (int lane = 0; lane < VEC_LANES; lane++) {
            states[lane] = random_state(c);
            if (trial % 2 && states[lane].u[B_Y] == 0.0) /* near a degeneracy, not on it */
                states[lane].u[B_Y] = pow(10.0, -random_below(&c->seed, 170));
            for (int row = 0; row < MAX_GAS_ROWS; row++)
                mean.row[row][lane] = states[lane].u[row];
        }
        struct waves waves;
        struct medium medium;
        medium_init(&medium, &c->scheme, &parameters, point_state(&mean));
        waves_init(&waves, &medium, 0);
        for (int wave = 0; wave < scheme_gas_rows(&c->scheme); wave++)
            check_wave(&c->scheme, states, &waves, wave);
    }
}

KERNEL_TEST(waves_are_eigenvectors_even_where_degenerate, check_waves)

int main(void)
{
    if (!isa_name(VEC_LANES == 8 ? ISA_AVX512 : VEC_LANES == 4 ? ISA_AVX2 : ISA_GENERIC))
        return 77; /* Meson's status for a skipped test */
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(waves_are_eigenvectors_even_where_degenerate)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
