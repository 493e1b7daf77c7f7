/* The kernels of an external potential, of its balance and of a plug-in, against plain formulas. */
#include <string.h>

#include "include/lodestone/plugin.h"
#include "tests/unit/batches.h"

#define CELL_SIZE 0.25

static struct batch cells[2], found, expected, numbers[MAX_PATTERNS];

static void fill_cells(struct kernel_case *c)
{
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const struct plain_state mean = random_state(c);
        for (int side = LOW; side <= HIGH; side++)
            put_cell(c->layout, cells[side].w, lane, random_cell(c, mean, 0.01).w);
    }
    memset(&found, 0, sizeof found);
    memset(&expected, 0, sizeof expected);
}

static void fill_numbers(struct kernel_case *c, double size)
{
    for (int n = 0; n < MAX_PATTERNS; n++)
        for (int w = 0; w < 3 * MAX_MODES * c->layout.lanes; w++)
            numbers[n].w[w] = (real)random_between(&c->seed, -size, size);
}

typedef struct plain_state plain_source(const struct kernel_case *c, int lane, const double xi[3],
                                        struct plain_state gas);

static void assert_rates_are_of(const struct kernel_case *c, plain_source *source)
{
    const struct basis *basis = &c->scheme.basis;
    struct plain_point points[MAX_POINTS];
    const int count = plain_points(basis, -1, points), lane = c->layout.lanes - 1;
    const struct plain_cell cell = cell_of(c, cells->w, lane), rates = cell_of(c, found.w, lane);
    struct plain_cell sum = {0};
    for (const struct plain_point *p = points; p < points + count; p++) {
        const struct plain_state s =
            source(c, lane, p->xi, plain_evaluate(&c->scheme, &cell, p->xi));
        for (int m = 0; m < basis->modes; m++) {
            const double share = p->weight * plain_mode(basis, m, p->xi, -1);
            for (int row = 0; row < c->scheme.variables; row++)
                sum.w[row * basis->modes + m] += share * s.u[row];
        }
    }
    for (int w = 0; w < c->layout.cell_size; w++)
        assert_near(rates.w[w], sum.w[w], 1e-12);
}

static struct acceleration acceleration;

static struct plain_state pull(const struct kernel_case *c, int lane, const double xi[3],
                               struct plain_state gas)
{
    const struct basis *basis = &c->scheme.basis;
    struct plain_state source = {0};
    for (int axis = 0, w = lane; axis < basis->dimensions; axis++)
        for (int m = 0; acceleration.axes >> axis & 1 && m < basis->modes;
             m++, w += c->layout.lanes)
            for (int n = 0; n < acceleration.patterns; n++) {
                const double a =
                    acceleration.weight[n] * numbers[n].w[w] * plain_mode(basis, m, xi, -1);
                source.u[MOM_X + axis] += gas.u[RHO] * a;
                if (c->scheme.equations.has_energy)
                    source.u[scheme_energy_row(&c->scheme)] += gas.u[MOM_X + axis] * a;
            }
    return source;
}

static void check_acceleration(struct kernel_case *c)
{
    const unsigned all = (1U << c->scheme.basis.dimensions) - 1;
    fill_numbers(c, 0.3);
    for (int patterns = 1; patterns <= MAX_PATTERNS; patterns += 2) {
        fill_cells(c);
        acceleration = (struct acceleration){patterns == 1 ? all : all - all / 2,
                                             patterns,
                                             {&numbers[0], &numbers[1], &numbers[2]},
                                             {patterns == 1 ? 1.0 : 0.3, 0.9, -0.2}};
        c->kernels->accelerate(&c->scheme, cells, &acceleration, &found);
        assert_rates_are_of(c, pull);
    }
}

/* The term is nilpotent: its solution is u + t A u + t^2 A^2 u / 2, where A u is its rate. */
static void check_fall(struct kernel_case *c)
{
    static struct batch once, twice;
    const double duration = 0.1, courant = duration / CELL_SIZE;
    fill_numbers(c, 0.3);
    fill_cells(c);
    once = twice = expected;
    acceleration =
        (struct acceleration){(1U << c->scheme.basis.dimensions) - 1, 1, {numbers}, {1.0}};
    c->kernels->accelerate(&c->scheme, cells, &acceleration, &once);
    c->kernels->accelerate(&c->scheme, &once, &acceleration, &twice);
    for (int w = 0; w < c->layout.cell_size * c->layout.lanes; w++)
        expected.w[w] = (real)(cells->w[w] + courant * (once.w[w] + 0.5 * courant * twice.w[w]));
    acceleration.weight[0] = duration;
    c->kernels->fall_unevenly(&c->scheme, cell_sizes(CELL_SIZE), &acceleration, cells);
    assert_batches_agree(c, cells, &expected, 1e-12);
}

static void strange_source(const double x[3], double time, const struct lodestone_gas *gas,
                           struct lodestone_source *source)
{
    source->rho += x[0] + 2 * x[1] + 3 * x[2];
    source->energy += time * gas->pressure;
    for (int j = 0; j < 3; j++)
        source->momentum[j] += gas->rho * gas->b[j] - gas->v[(j + 1) % 3];
    for (int s = 0; s < LODESTONE_MAX_SCALARS; s++)
        source->scalars[s] += gas->scalars[s];
}

static struct plain_state ask_plainly(const struct kernel_case *c, int lane, const double xi[3],
                                      struct plain_state s)
{
    const struct scheme *scheme = &c->scheme;
    const double *u = s.u;
    struct plain_state source = {0};
    for (int j = 0; j < 3; j++) {
        if (j < scheme->basis.dimensions)
            source.u[RHO] += (j + 1) * (0.1 * lane + 0.5 * CELL_SIZE * xi[j]);
        source.u[MOM_X + j] = u[RHO] * u[B_X + j] - u[MOM_X + (j + 1) % 3] / u[RHO];
    }
    if (scheme->equations.has_energy)
        source.u[scheme_energy_row(scheme)] = 0.7 * plain_pressure(s, scheme->eos);
    for (int row = scheme_gas_rows(scheme); row < scheme_scalars_end(scheme); row++)
        source.u[row] = u[row] / u[RHO];
    for (int row = 0; row < MAX_ROWS; row++)
        source.u[row] *= CELL_SIZE;
    return source;
}

static void check_plugin(struct kernel_case *c)
{
    struct plugin_call call = {.source = strange_source, .time = 0.7};
    for (int lane = 0; lane < c->layout.lanes; lane++)
        for (int axis = 0; axis < c->scheme.basis.dimensions; axis++)
            call.centre[lane][axis] = 0.1 * lane;
    fill_cells(c);
    const struct cell_batch batch = {.coefficients = cells, .cell_size = cell_sizes(CELL_SIZE)};
    assert_int_equal(c->kernels->add_plugin_source(&c->scheme, &batch, &call, &found),
                     (1U << c->scheme.scalars) - 1);
    assert_rates_are_of(c, ask_plainly);
}

/* Sets a lane's guard to a density that is off by some tolerances, and gives the share for that. */
static double guard(const struct kernel_case *c, struct plain_state gas, int lane, real *guards)
{
    const double off[] = {0.5, 1.25, 3.0}, shares[] = {1.0, 0.75, 0.0};
    guards[INVERSE_DENSITY * c->layout.lanes + lane] =
        (real)((1 + 0.1 * off[lane % 3]) / gas.u[RHO]);
    guards[INVERSE_PRESSURE * c->layout.lanes + lane] =
        (real)(1 / plain_pressure(gas, c->scheme.eos));
    guards[INVERSE_TOLERANCE * c->layout.lanes + lane] = 10;
    return shares[lane % 3];
}

static void check_force(struct kernel_case *c)
{
    const int64_t modes = c->scheme.basis.modes, lanes = c->layout.lanes;
    fill_cells(c);
    fill_numbers(c, 0.1);
    for (int lane = 0; lane < lanes; lane++) {
        const struct plain_cell cell = cell_of(c, cells->w, lane);
        const struct plain_state mean = plain_mean(&c->scheme, &cell);
        const double share = guard(c, mean, lane, numbers->w);
        real *last_mode = expected.w + (modes - 1) * lanes + lane;
        for (int64_t j = 0; j < 3; j++) {
            const double push = share * numbers->w[(GUARDS + j) * lanes + lane];
            last_mode[(MOM_X + j) * modes * lanes] = (real)push;
            if (c->scheme.equations.has_energy)
                last_mode[scheme_energy_row(&c->scheme) * modes * lanes] +=
                    (real)(push * mean.u[MOM_X + j] / mean.u[RHO]);
        }
    }
    const struct correction force = {UINT64_C(1) << (modes - 1), numbers, 3, 0};
    c->kernels->correct_force(&c->scheme, cells, &force, &found);
    assert_batches_agree(c, &found, &expected, 1e-12);
}

/* The cells of one side, as its shift should leave their traces. */
static void shift_plainly(const struct kernel_case *c, int axis, enum side side, int mode,
                          struct batch *shifted)
{
    const struct scheme *scheme = &c->scheme;
    const int64_t modes = scheme->basis.modes, lanes = c->layout.lanes;
    struct plain_point points[MAX_POINTS];
    const int count = plain_points(&scheme->basis, face_number(axis, !side), points);
    for (int lane = 0; lane < lanes; lane++) {
        struct plain_cell cell = cell_of(c, cells[side].w, lane);
        struct plain_state mean = {0};
        for (int q = 0; q < count; q++) {
            const struct plain_state s = plain_evaluate(scheme, &cell, points[q].xi);
            for (int row = 0; row < scheme->variables; row++)
                mean.u[row] += points[q].weight * s.u[row];
        }
        const double share = guard(c, mean, lane, numbers[side].w);
        const real *shift = numbers[side].w + GUARDS * lanes + lane;
        const double fraction = share * shift[RHO] / mean.u[RHO];
        double *flat = cell.w + scheme->basis.flat_mode[axis][mode];
        for (int n = 0; n < scheme_static_rows(scheme); n++)
            flat[row_of_static(scheme, n) * modes] += share * shift[n * lanes];
        for (int row = MOM_X; row <= MOM_Z; row++) {
            flat[row * modes] += fraction * mean.u[row];
            if (scheme->equations.has_energy)
                flat[scheme_energy_row(scheme) * modes] +=
                    0.5 * fraction * mean.u[row] * mean.u[row] / mean.u[RHO];
        }
        put_cell(c->layout, shifted->w, lane, cell.w);
    }
}

static void check_shifts(struct kernel_case *c)
{
    static struct batch shifted[2];
    const struct scheme *scheme = &c->scheme;
    const int axis = scheme->basis.dimensions - 1, mode = scheme->basis.face_modes - 1;
    int64_t offsets[2 * MAX_LANES];
    struct correction shifts[2];
    fill_cells(c);
    fill_numbers(c, 0.002);
    for (int side = LOW; side <= HIGH; side++) {
        shift_plainly(c, axis, (enum side)side, mode, &shifted[side]);
        shifts[side] =
            (struct correction){UINT64_C(1) << mode, &numbers[side], scheme_static_rows(scheme), 0};
        for (int lane = 0; lane < c->layout.lanes; lane++)
            offsets[side * c->layout.lanes + lane] = side == LOW ? lane : ~lane;
    }
    struct stage_parameters now = parameters;
    for (int is_linear = 0; is_linear <= !scheme_has_two_sided_fluxes(scheme); is_linear++) {
        static struct batch records[2][2];
        now.has_linear_faces = is_linear;
        c->kernels->face_fluxes(
            scheme, &now, (struct cell_arrays){&cells[LOW], &cells[HIGH]},
            &(struct face_batch){
                .axis = axis, .cells = offsets, .records = records[0], .shifts = shifts});
        c->kernels->face_fluxes(
            scheme, &now, (struct cell_arrays){&shifted[LOW], &shifted[HIGH]},
            &(struct face_batch){.axis = axis, .cells = offsets, .records = records[1]});
        for (int w = 0; w < scheme_flux_rows(scheme) * scheme->basis.face_modes * c->layout.lanes;
             w++)
            assert_near(records[0]->w[w], records[1]->w[w], 1e-11);
    }
}

KERNEL_TEST(an_acceleration_gives_its_force_and_work, check_acceleration)
KERNEL_TEST(a_fall_is_the_exact_solution_of_that, check_fall)
KERNEL_TEST(a_plugin_sees_the_gas_and_its_source_is_projected, check_plugin)
KERNEL_TEST(a_correcting_force_fades_away_from_its_gas, check_force)
KERNEL_TEST(shifted_faces_have_the_flux_of_shifted_cells, check_shifts)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_acceleration_gives_its_force_and_work),
        cmocka_unit_test(a_fall_is_the_exact_solution_of_that),
        cmocka_unit_test(a_plugin_sees_the_gas_and_its_source_is_projected),
        cmocka_unit_test(a_correcting_force_fades_away_from_its_gas),
        cmocka_unit_test(shifted_faces_have_the_flux_of_shifted_cells),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
