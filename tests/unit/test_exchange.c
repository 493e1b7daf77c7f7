/* The kernels of the energy budgets, against their integrals at the Gauss points. */
#include <string.h>

#include "tests/unit/batches.h"

#define SIZE 0.5
#define DENSITY 1.25

/* One batch, and then those across each of its faces. */
static struct batch pool[1 + MAX_FACES], vectors[1 + MAX_FACES];

/* At a uniform density the velocity is a polynomial. */
static void fill_pool(struct kernel_case *c)
{
    const double v[3] = {0.3, -0.4, 0.2}, b[3] = {0.5, 0.7, -0.6};
    for (int n = 0; n <= MAX_FACES; n++) {
        for (int lane = 0; lane < c->layout.lanes; lane++) {
            struct plain_cell cell =
                random_cell(c, plain_conserved(DENSITY, v, 2.0, b, c->scheme.eos), 0.5);
            memset(cell.w + 1, 0, (size_t)(c->scheme.basis.modes - 1) * sizeof *cell.w);
            put_cell(c->layout, pool[n].w, lane, cell.w);
        }
        c->kernels->take_vectors(&c->scheme, pool[n].w, vectors[n].w);
    }
}

/* Of a row of the velocity or the field, or its derivative along an axis. */
static double value_at(const struct kernel_case *c, int n, int row, const double xi[3], int axis)
{
    const struct basis *basis = &c->scheme.basis;
    const real *coefficients = pool[n].w + (ptrdiff_t)row * basis->modes * c->layout.lanes;
    double sum = 0.0;
    for (ptrdiff_t m = 0; axis < basis->dimensions && m < basis->modes; m++)
        sum += coefficients[m * c->layout.lanes + 1] * plain_mode(basis, (int)m, xi, axis);
    return sum * (axis < 0 ? 1.0 : 2.0 / SIZE) / (row <= MOM_Z ? DENSITY : 1.0);
}

/* Half of the jump across a face, times its outward normal, opposite a point. */
static double half_jump(const struct kernel_case *c, int face, int row, const double xi[3])
{
    const double outwards = face_side(face) == HIGH ? 1.0 : -1.0;
    double own[3] = {xi[0], xi[1], xi[2]}, other[3] = {xi[0], xi[1], xi[2]};
    own[face_axis(face)] = outwards;
    other[face_axis(face)] = -outwards;
    return 0.5 * outwards * (value_at(c, 1 + face, row, other, -1) - value_at(c, 0, row, own, -1));
}

/* The modes of a derivative, with the jumps as delta functions, or `spread` as (n + 1) s^n. */
static void differentiate(const struct kernel_case *c, int row, int axis, bool spread,
                          double *modes)
{
    const struct basis *basis = &c->scheme.basis;
    struct plain_point points[MAX_POINTS];
    memset(modes, 0, MAX_MODES * sizeof *modes);
    for (int q = 0, count = plain_points(basis, -1, points); axis < basis->dimensions && q < count;
         q++) {
        const double *xi = points[q].xi, slope = value_at(c, 0, row, xi, axis);
        const double jump[2] = {half_jump(c, 2 * axis, row, xi),
                                half_jump(c, 2 * axis + 1, row, xi)};
        for (int m = 0; m < basis->modes; m++) {
            const int *degree = basis->degree[m];
            const int n = basis->order - 1 - (degree[0] + degree[1] + degree[2] - degree[axis]);
            double sum = slope * plain_mode(basis, m, xi, -1);
            for (int side = 0; side < 2; side++) {
                double on_face[3] = {xi[0], xi[1], xi[2]};
                on_face[axis] = 2 * side - 1;
                const double shape = (n + 1) * pow(0.5 + 0.5 * on_face[axis] * xi[axis], n);
                sum += jump[side] / SIZE *
                       (spread ? shape * plain_mode(basis, m, xi, -1)
                               : plain_mode(basis, m, on_face, -1));
            }
            modes[m] += points[q].weight * sum;
        }
    }
}

static void plain_exchange(const struct kernel_case *c, double *expected)
{
    const struct basis *basis = &c->scheme.basis;
    const struct plain_cell cell = cell_of(c, pool->w, 1);
    struct plain_point points[MAX_POINTS];
    const int count = plain_points(basis, -1, points);
    double one[MAX_MODES], other[MAX_MODES];
    for (int n = 0; n < 9; n++) {
        const int i = n / 3, j = n % 3;
        differentiate(c, MOM_X + j, i, false, one);
        for (int q = 0; q < count; q++) {
            const struct plain_state s = plain_evaluate(&c->scheme, &cell, points[q].xi);
            const double *b = s.u + B_X, field2 = b[0] * b[0] + b[1] * b[1] + b[2] * b[2];
            double slope = 0.0;
            for (int m = 0; m < basis->modes; m++)
                slope += points[q].weight * one[m] * plain_mode(basis, m, points[q].xi, -1);
            expected[EXCHANGE_EXPANSION] += (i == j) * plain_pressure(s, c->scheme.eos) * slope;
            expected[EXCHANGE_TRANSFER] += (b[i] * b[j] - 0.5 * (i == j) * field2) * slope;
            expected[EXCHANGE_KINETIC] +=
                (i == j) * points[q].weight * 0.5 * pow(s.u[MOM_X + j], 2) / DENSITY;
            expected[EXCHANGE_MAGNETIC] += (i == j) * points[q].weight * 0.5 * b[j] * b[j];
        }
        for (int row = MOM_X; i < j && row <= B_X; row += 3) {
            differentiate(c, row + j, i, true, one);
            differentiate(c, row + i, j, true, other);
            for (int m = 0; m < basis->modes; m++)
                expected[row == B_X ? EXCHANGE_CURRENT2 : EXCHANGE_VORTICITY2] +=
                    pow(one[m] - other[m], 2);
        }
    }
}

static void check_exchange(struct kernel_case *c)
{
    static struct batch records[2 * MAX_FACES];
    const int lanes = c->layout.lanes, apart = sizeof(struct batch) / sizeof(real);
    int32_t offsets[MAX_FACES * MAX_LANES];
    fill_pool(c);
    for (int face = 0; face < 2 * c->scheme.basis.dimensions; face++) {
        int64_t cells[2 * MAX_LANES];
        const int own = face_side(face) == HIGH ? 0 : lanes;
        for (int lane = 0; lane < lanes; lane++) {
            cells[own + lane] = lane;
            cells[lanes - own + lane] = (1 + face) * apart + lane;
            offsets[face * lanes + lane] = face * apart + lane;
        }
        c->kernels->vector_jumps(&c->scheme, &parameters, (struct cell_arrays){vectors, NULL},
                                 &(struct face_batch){.axis = face_axis(face),
                                                      .cells = cells,
                                                      .records = &records[face]});
    }
    double found[EXCHANGE_TERMS][MAX_LANES] = {0}, expected[EXCHANGE_TERMS] = {0};
    c->kernels->weigh_exchange(
        &c->scheme, &(struct cell_batch){vectors, cell_sizes(SIZE), records, offsets}, pool, found);
    plain_exchange(c, expected);
    for (int n = EXCHANGE_KINETIC; n <= EXCHANGE_CURRENT2; n++)
        assert_near(found[n][1], expected[n], 1e-11);
}

/* The two outflows are the flux of all energy but the heat, and the work of diffusion. */
static void check_outflow(struct kernel_case *c)
{
    const int face = random_below(&c->seed, 2 * c->scheme.basis.dimensions), a = face_axis(face);
    const double nu = 0.3, eta = 0.2;
    c->scheme.sides[face] = FACE_IS_FIXED;
    c->scheme.diffusion = (struct diffusion){.coefficient = {nu, eta}};
    fill_pool(c);
    const struct plain_cell cell = cell_of(c, pool->w, 1);
    double found[EXCHANGE_TERMS][MAX_LANES] = {0}, kinetic = 0.0, magnetic = 0.0;
    c->kernels->weigh_outflow(&c->scheme, face, pool, NULL, cell_sizes(SIZE), found);
    struct plain_point points[MAX_FACE_POINTS];
    for (int q = 0, count = plain_points(&c->scheme.basis, face, points); q < count; q++) {
        const double *xi = points[q].xi,
                     weight = (face_side(face) == HIGH ? 1 : -1) * points[q].weight / SIZE;
        const struct plain_state s = plain_evaluate(&c->scheme, &cell, xi);
        const double normal = s.u[MOM_X + a] / DENSITY;
        kinetic += weight * plain_pressure(s, c->scheme.eos) * normal;
        for (int j = 0; j < 3; j++) {
            const double v = s.u[MOM_X + j] / DENSITY, b = s.u[B_X + j];
            const double strain =
                value_at(c, 0, MOM_X + j, xi, a) + value_at(c, 0, MOM_X + a, xi, j);
            const double current = value_at(c, 0, B_X + j, xi, a) - value_at(c, 0, B_X + a, xi, j);
            kinetic += weight * DENSITY *
                       (0.5 * v * v * normal - nu * v * strain +
                        nu * 2.0 / 3.0 * normal * value_at(c, 0, MOM_X + j, xi, j));
            magnetic += weight * b * (b * normal - s.u[B_X + a] * v - eta * current);
        }
    }
    assert_near(found[EXCHANGE_KINETIC_OUTFLOW][1], kinetic, 1e-11);
    assert_near(found[EXCHANGE_MAGNETIC_OUTFLOW][1], magnetic, 1e-11);
}

/* On the mean of two states, the rate that joins them does the work that sets them apart. */
static void check_change(struct kernel_case *c)
{
    const int modes = c->scheme.basis.modes;
    const double duration = 0.2;
    double heat[HEATINGS * MAX_LANES] = {0}, expected[HEATINGS] = {0};
    c->scheme.diffusion = (struct diffusion){.coefficient = {1.0, 1.0}};
    fill_pool(c);
    c->kernels->find_mean_rate(&c->scheme, &pool[0], &pool[1], &pool[2], cell_sizes(SIZE), duration,
                               vectors);
    const struct plain_cell from = cell_of(c, pool[0].w, 1), to = cell_of(c, pool[1].w, 1);
    for (int w = 0; w < c->layout.cell_size; w++)
        assert_near(cell_of(c, vectors->w, 1).w[w],
                    SIZE * (to.w[w] - from.w[w]) / duration - cell_of(c, pool[2].w, 1).w[w], 1e-13);
    c->kernels->find_mean_rate(&c->scheme, &pool[0], &pool[1], NULL, cell_sizes(SIZE), duration,
                               vectors);
    c->kernels->weigh_change(&c->scheme, &pool[0], &pool[1], vectors, cell_sizes(SIZE),
                             &(struct heat_tally){heat, duration});
    for (int w = MOM_X * modes; w < (B_Z + 1) * modes; w++)
        expected[w >= B_X * modes] +=
            pow(to.w[w] - from.w[w], 2) / (w < B_X * modes ? DENSITY : 1.0);
    for (int n = 0; n < HEATINGS; n++)
        assert_near(heat[n * c->layout.lanes + 1], expected[n], 1e-13);

    /* With an ambipolar diffusivity of three times the Ohmic one. */
    memset(heat, 0, sizeof heat);
    c->scheme.diffusion.ambipolar = (struct ambipolar){.coefficient = 1e20, .limit = 3.0};
    c->kernels->weigh_change(&c->scheme, &pool[0], &pool[1], vectors, cell_sizes(SIZE),
                             &(struct heat_tally){heat, duration});
    const double magnetic = expected[HEATING_OHMIC];
    assert_near(heat[HEATING_OHMIC * c->layout.lanes + 1], 0.25 * magnetic, 1e-13);
    assert_near(heat[HEATING_AMBIPOLAR * c->layout.lanes + 1], 0.75 * magnetic, 1e-13);
}

/* A linear change of d across a cell has the indicator d^2 / 2, whatever the flow and the field. */
static void check_pressure_smoothness(struct kernel_case *c)
{
    const int modes = c->scheme.basis.modes, axis = c->scheme.basis.dimensions - 1;
    if (modes == 1 || is_isothermal(c->scheme.eos))
        return;
    const struct plain_state mean = random_state(c);
    struct plain_cell cell = random_cell(c, mean, 0.0);
    add_contact(&c->scheme, 1, 0.1, &cell);
    cell.w[MHD_ENERGY * modes + 1 + axis] +=
        0.4 * plain_pressure(mean, c->scheme.eos) / (sqrt(12.0) * (c->scheme.eos.gamma - 1.0));
    put_cell(c->layout, pool->w, 0, cell.w);
    fill_last_batch(c->layout, pool->w, 1);
    double found[MAX_LANES] = {0.0, 0.1};
    c->kernels->pressure_smoothness(&c->scheme, pool, found);
    assert_near(found[0], 0.08, 1e-12);
    assert_near(found[1], 0.1, 0.0);
}

KERNEL_TEST(work_and_curls_have_half_of_each_jump, check_exchange)
KERNEL_TEST(a_side_lets_out_the_fluxes_of_both_energies, check_outflow)
KERNEL_TEST(a_mean_rate_does_the_work_of_its_change, check_change)
KERNEL_TEST(the_pressure_has_its_own_indicator, check_pressure_smoothness)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(work_and_curls_have_half_of_each_jump),
        cmocka_unit_test(a_side_lets_out_the_fluxes_of_both_energies),
        cmocka_unit_test(a_mean_rate_does_the_work_of_its_change),
        cmocka_unit_test(the_pressure_has_its_own_indicator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
