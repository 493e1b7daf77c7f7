/* The modal limiter and what goes with it, against the formulas of docs/method.md. */
#include "tests/unit/batches.h"

#define CELL_SIZE 0.25
#define TIME_STEP 0.02

static struct batch before, after;

/* False for the cases that have no modes. */
static bool use_modal_limiter(struct kernel_case *c)
{
    c->scheme.limiter = LIMITER_MODAL;
    return c->scheme.basis.order > 1;
}

static void fill_batch(struct kernel_case *c, struct batch *batch, double roughness)
{
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const struct plain_cell cell = random_cell(c, random_state(c), roughness);
        put_cell(c->layout, batch->w, lane, cell.w);
    }
}

static struct plain_state mode_of(const struct scheme *scheme, const struct plain_cell *cell, int m)
{
    struct plain_state mode = {0};
    for (int row = 0; row < scheme->variables; row++)
        mode.u[row] = cell->w[row * scheme->basis.modes + m];
    return mode;
}

static double field_squared(struct plain_state s)
{
    return s.u[B_X] * s.u[B_X] + s.u[B_Y] * s.u[B_Y] + s.u[B_Z] * s.u[B_Z];
}

/* What a small change does to the primitive variables of a state, by central differences. */
struct response {
    double v[3], speed2, pressure;
};

static struct response response_to(const struct scheme *scheme, struct plain_state s,
                                   struct plain_state change)
{
    const double step = 1e-5;
    struct response response = {0};
    for (int sign = -1; sign <= 1; sign += 2) {
        struct plain_state moved = s;
        for (int row = 0; row < scheme->variables; row++)
            moved.u[row] += sign * step * change.u[row];
        for (int j = 0; j < 3; j++)
            response.v[j] += sign * moved.u[MOM_X + j] / moved.u[RHO] / (2.0 * step);
        response.pressure += sign * plain_pressure(moved, scheme->eos) / (2.0 * step);
    }
    for (int j = 0; j < 3; j++)
        response.speed2 += response.v[j] * response.v[j];
    return response;
}

static double sound_squared(const struct scheme *scheme, struct plain_state s)
{
    return scheme->eos.gamma * plain_pressure(s, scheme->eos) / s.u[RHO];
}

static double fast_squared(const struct scheme *scheme, struct plain_state s)
{
    return sound_squared(scheme, s) + field_squared(s) / s.u[RHO];
}

static double size_of_degree(const struct scheme *scheme, const struct plain_cell *cell, int degree)
{
    const struct plain_state mean = plain_mean(scheme, cell);
    double sum = 0.0;
    for (int m = 0; m < scheme->basis.modes; m++) {
        const int *n = scheme->basis.degree[m];
        const struct plain_state mode = mode_of(scheme, cell, m);
        if (n[0] + n[1] + n[2] == degree)
            sum += 8.0 * sound_squared(scheme, mean) * pow(mode.u[RHO] / mean.u[RHO], 2) +
                   response_to(scheme, mean, mode).speed2;
    }
    return sqrt(sum);
}

static double decay(double x)
{
    return 1.0 / (1.0 + x + 0.5 * x * x);
}

/* `jump` and `pressure_jump` are over all faces. */
static void plain_damping(const struct scheme *scheme, double jump, double pressure_jump,
                          double aligned, struct plain_cell *cell)
{
    const struct basis *basis = &scheme->basis;
    const int modes = basis->modes;
    const struct plain_state mean = plain_mean(scheme, cell);
    const double c = sqrt(fast_squared(scheme, mean));
    const double top = size_of_degree(scheme, cell, basis->order - 1);
    const double shock_sensor =
        jump * jump / (jump * jump + pow(0.3 * size_of_degree(scheme, cell, 1), 2));
    const double time = shock_sensor * TIME_STEP / CELL_SIZE;
    double fall = 0.0;
    for (int a = 0; a < basis->dimensions; a++)
        fall -= 2.0 * sqrt(3.0) * response_to(scheme, mean, mode_of(scheme, cell, 1 + a)).v[a];
    fall = is_isothermal(scheme->eos) ? 0.0 : fmax(fall, 0.0);
    const double converging = fall / (fall + 0.3 * c);
    const double roughness = top * top / (top + 0.2 * c);
    const double shock =
        converging * pow(pressure_jump, 3) / (pow(pressure_jump, 2) + 0.25 * c * c);

    for (int a = 0; a < basis->dimensions; a++) {
        const struct plain_state slope = mode_of(scheme, cell, 1 + a);
        const struct response d = response_to(scheme, mean, slope);
        const double slowing =
            (1.0 - decay(time * 12.0 * jump * jump / (jump + 1.3 * c))) * fmin(d.v[a], 0.0);
        const double warming =
            d.pressure - plain_pressure(mean, scheme->eos) * slope.u[RHO] / mean.u[RHO];
        cell->w[(MOM_X + a) * modes + 1 + a] -= mean.u[RHO] * slowing;
        if (!is_isothermal(scheme->eos))
            cell->w[MHD_ENERGY * modes + 1 + a] -=
                mean.u[MOM_X + a] * slowing +
                (1.0 - decay(time * shock_sensor * 5.0 * fall * converging)) * warming /
                    (scheme->eos.gamma - 1.0);
    }
    for (int w = 0; w < scheme_cell_size(scheme); w++) {
        const int *n = basis->degree[w % modes];
        const double power = 0.5 * (n[0] * (n[0] + 1) + n[1] * (n[1] + 1) + n[2] * (n[2] + 1));
        cell->w[w] *=
            power == 1.0
                ? decay(time * ((basis->order == 2 ? 0.4 : 0.8) * roughness + 8.0 * shock +
                                300.0 * aligned))
                : pow(decay(time * (4.5 * roughness + 3.0 * shock + 500.0 * aligned)), power);
    }
}

/* Of the jumps, only those on the faces of the first axis are not zero. */
static double plain_aligned_shock(const struct scheme *scheme, const struct plain_cell *cell,
                                  double jump, double fall)
{
    const struct plain_state mean = plain_mean(scheme, cell);
    double sum = 0.0, most = 0.0, rise = 0.0;
    for (int a = 0; a < scheme->basis.dimensions; a++) {
        const struct plain_state slope = mode_of(scheme, cell, 1 + a);
        const double along =
            8.0 * sound_squared(scheme, mean) * pow(slope.u[RHO] / mean.u[RHO], 2) +
            response_to(scheme, mean, slope).speed2 + (a == 0) * jump * jump;
        sum += along;
        most = fmax(most, along);
        rise += 2.0 * sqrt(3.0) * response_to(scheme, mean, slope).v[a];
    }
    return scheme->is_soft * fmax(0.0, 1.0 - (sum - most) / (0.09 * most)) *
           fmax(0.0, fall - rise - 0.3 * sqrt(fast_squared(scheme, mean)));
}

/* The neighbours' densities leave a contact all the room that it needs. */
static void check_damping(struct kernel_case *c)
{
    for (int trial = 0; use_modal_limiter(c) && trial < 5; trial++) {
        const double jump = 0.1 * trial * trial, fall = 0.4 * trial;
        const double pressure_jump = is_isothermal(c->scheme.eos) ? 0.0 : 0.7 * jump;
        const struct face_jumps jumps = {
            {{[JUMP_OF_STATE] = jump * jump, [JUMP_OF_SHOCK] = fall},
             {[JUMP_OF_PRESSURE] = pressure_jump * pressure_jump, [DENSITY_OF_RIGHT] = 100.0}}};
        const struct cell_batch cells = cells_with_jumps(c, &before, CELL_SIZE, &jumps);
        c->scheme.is_soft = trial % 2 == 0;
        fill_batch(c, &before, 0.08 * c->scheme.basis.modes);
        after = before;
        const unsigned lanes =
            c->kernels->damp_modes(&c->scheme, &parameters, &cells, TIME_STEP, after.w);
        if (trial == 0 || trial == 4)
            assert_int_equal(lanes, trial ? (1U << c->layout.lanes) - 1 : 0);
        for (int lane = 0; lane < c->layout.lanes; lane++) {
            struct plain_cell cell = cell_of(c, before.w, lane);
            plain_damping(&c->scheme, jump, pressure_jump,
                          plain_aligned_shock(&c->scheme, &cell, jump, fall), &cell);
            put_cell(c->layout, before.w, lane, cell.w);
        }
        if (c->scheme.solenoidal)
            c->kernels->remove_divergence(&c->scheme, before.w);
        assert_batches_agree(c, &after, &before, 1e-8);
    }
}

/* The face between two cells, at its Gauss points. */
struct face {
    int axis, count;
    struct plain_point points[MAX_FACE_POINTS];
    struct plain_state side[2][MAX_FACE_POINTS], mean[2];
};

static void sample_face(const struct scheme *scheme, const struct plain_cell cells[2],
                        struct face *face)
{
    for (int k = 0; k < 2; k++) {
        face->count =
            plain_points(&scheme->basis, face_number(face->axis, k ? LOW : HIGH), face->points);
        face->mean[k] = (struct plain_state){0};
        for (int q = 0; q < face->count; q++) {
            face->side[k][q] = plain_evaluate(scheme, &cells[k], face->points[q].xi);
            for (int row = 0; row < scheme->variables; row++)
                face->mean[k].u[row] += face->points[q].weight * face->side[k][q].u[row];
        }
    }
}

static void plain_jumps(const struct scheme *scheme, const struct plain_cell cells[2],
                        const struct face *face, double *squares)
{
    struct plain_state middle = {0}, jump = {0};
    for (int row = 0; row < scheme->variables; row++) {
        middle.u[row] = 0.5 * (face->mean[0].u[row] + face->mean[1].u[row]);
        jump.u[row] = face->mean[1].u[row] - face->mean[0].u[row];
    }
    const struct response d = response_to(scheme, middle, jump);
    squares[JUMP_OF_PRESSURE] = is_isothermal(scheme->eos) ? 0.0
                                                           : pow(d.pressure / middle.u[RHO], 2) /
                                                                 fast_squared(scheme, middle);
    squares[JUMP_OF_STATE] = sound_squared(scheme, middle) * pow(jump.u[RHO] / middle.u[RHO], 2) +
                             d.speed2 + squares[JUMP_OF_PRESSURE];
    const double share = jump.u[RHO] / middle.u[RHO], shocked = pow(share / 0.3, 2);
    squares[JUMP_OF_SHOCK] = -d.v[face->axis] * (d.v[face->axis] > 0.0 ? 1.0 : fmin(shocked, 1.0));
    squares[JUMP_OF_ENERGY] =
        fmin(d.speed2, share * share * fast_squared(scheme, middle) + shocked * d.speed2) +
        0.1 * fmax(fabs(d.pressure) / middle.u[RHO] - 0.3 * sound_squared(scheme, middle), 0.0) +
        field_squared(jump) / middle.u[RHO];
    squares[JUMP_OF_DENSITY] = jump.u[RHO];
    squares[DENSITY_OF_LEFT] = cells[LOW].w[RHO];
    squares[DENSITY_OF_RIGHT] = cells[HIGH].w[RHO];
    for (int s = 0, row = scheme_gas_rows(scheme); s < scheme->scalars; s++, row++)
        squares[scheme_gas_jumps(scheme) + s] = pow(face->mean[1].u[row] / face->mean[1].u[RHO] -
                                                        face->mean[0].u[row] / face->mean[0].u[RHO],
                                                    2);
}

static double plain_fraction_of_hll(const struct scheme *scheme, const struct face *face)
{
    double ratio = 1.0;
    for (int k = 0; k < 2; k++) {
        double least = INFINITY, most = 0.0;
        for (int q = 0; q < face->count; q++) {
            struct plain_state s = face->side[k][q];
            const double gas = plain_pressure(s, scheme->eos);
            s.u[B_X + face->axis] =
                plain_solve_face(scheme, face->side[0][q], face->side[1][q], face->axis)
                    .normal_field;
            least = fmin(least, gas + 0.5 * field_squared(s));
            most = fmax(most, gas + 0.5 * field_squared(s));
        }
        ratio = fmin(ratio, least / most);
    }
    return fmax(0.0, fmin(1.0, ((is_isothermal(scheme->eos) ? 0.5 : 0.7) - ratio) / 0.2));
}

static double plain_mean_flux(const struct scheme *scheme, enum riemann_solver solver,
                              const struct face *face, int row)
{
    const enum riemann_solver chosen = parameters.riemann;
    parameters.riemann = solver;
    double mean = 0.0;
    for (int q = 0; q < face->count; q++)
        mean +=
            face->points[q].weight *
            plain_solve_face(scheme, face->side[0][q], face->side[1][q], face->axis).flux.u[row];
    parameters.riemann = chosen;
    return mean;
}

/* Density and pressure grow along the first axis, the more steeply the later the trial. */
static void check_faces(struct kernel_case *c)
{
    static struct batch pair[2], record;
    static struct face face;
    const struct scheme *scheme = &c->scheme;
    const int lanes = c->layout.lanes, modes = scheme->basis.modes;
    const int trials = scheme->basis.points > 30 ? 2 : 8;
    double most_share = 0.0;
    face.axis = scheme->basis.dimensions - 1;
    for (int trial = 0; use_modal_limiter(c) && trial < trials; trial++) {
        int64_t cells[2 * MAX_LANES];
        for (int n = 0; n < 2 * lanes; n++) {
            struct plain_cell cell = random_cell(c, random_state(c), 0.01);
            const double slope = 0.45 * trial / (trials - 1);
            add_contact(scheme, 1, slope, &cell);
            if (!is_isothermal(scheme->eos))
                cell.w[MHD_ENERGY * modes + 1] +=
                    slope * plain_pressure(plain_mean(scheme, &cell), scheme->eos) / 0.4;
            put_cell(c->layout, (real *)pair, n, cell.w);
            cells[n] = layout_cell_offset(c->layout, n);
        }
        c->kernels->face_fluxes(
            scheme, &parameters, (struct cell_arrays){(real *)pair, NULL},
            &(struct face_batch){
                .axis = face.axis, .kind = FACE_CONFORMING, .cells = cells, .records = record.w});
        for (int lane = 0; lane < lanes; lane++) {
            const struct plain_cell sides[2] = {cell_of(c, (real *)pair, lane),
                                                cell_of(c, (real *)pair, lanes + lane)};
            sample_face(scheme, sides, &face);
            double squares[GAS_JUMPS + MAX_SCALARS];
            plain_jumps(scheme, sides, &face, squares);
            for (int n = 0; n < scheme_gas_jumps(scheme) + scheme->scalars; n++)
                assert_near(record.w[(scheme_flux_size(scheme) + n) * lanes + lane], squares[n],
                            1e-7 * (1.0 + fabs(squares[n])));
            const double share = plain_fraction_of_hll(scheme, &face);
            most_share = fmax(most_share, share);
            for (int row = 0; row < scheme_psi_row(scheme); row++)
                assert_near(record.w[row * scheme->basis.face_modes * lanes + lane],
                            share * plain_mean_flux(scheme, RIEMANN_HLL, &face, row) +
                                (1.0 - share) * plain_mean_flux(scheme, RIEMANN_HLLD, &face, row),
                            1e-9);
        }
    }
    if (scheme->basis.dimensions > 1 && scheme->basis.order > 2 && scheme->basis.points <= 30)
        assert_true(most_share > 0.0);
}

/* Two flat cells of a soft gas collide hard enough for the whole of Lax-Friedrichs's flux. */
static void check_flat_faces(struct kernel_case *c)
{
    static struct batch pair[2], record;
    static struct face face;
    const struct scheme *scheme = &c->scheme;
    if (!use_modal_limiter(c))
        return;
    c->scheme.is_soft = true;
    struct plain_cell sides[2];
    int64_t cells[2 * MAX_LANES];
    for (int n = 0; n < 2 * c->layout.lanes; n++) {
        const int side = n / c->layout.lanes;
        const double rho = side == LOW ? 1.0 : 30.0, v[3] = {side == LOW ? 9.0 : 0.1, side};
        sides[side] = random_cell(
            c, plain_conserved(rho, v, 0.9 * rho, (double[3]){0.5, 1.0}, scheme->eos), 0.0);
        put_cell(c->layout, (real *)pair, n, sides[side].w);
        cells[n] = layout_cell_offset(c->layout, n);
    }
    c->kernels->face_fluxes(scheme, &parameters, (struct cell_arrays){(real *)pair, NULL},
                            &(struct face_batch){.cells = cells, .records = record.w});
    sample_face(scheme, sides, &face);
    for (ptrdiff_t row = 0; row < scheme_psi_row(scheme); row++)
        assert_near(record.w[row * scheme->basis.face_modes * c->layout.lanes],
                    plain_mean_flux(scheme, RIEMANN_LLF, &face, (int)row), 1e-9);
}

typedef double quantity(const struct scheme *scheme, struct plain_state s);

static double density(const struct scheme *scheme, struct plain_state s)
{
    (void)scheme;
    return s.u[RHO];
}

static double pressure(const struct scheme *scheme, struct plain_state s)
{
    return plain_pressure(s, scheme->eos);
}

static double last_scalar(const struct scheme *scheme, struct plain_state s)
{
    return s.u[scheme->variables - 1] / s.u[RHO];
}

/* Over the points of the cell and of its faces. */
static struct bounds range_of(const struct scheme *scheme, const struct plain_cell *cell,
                              quantity *of)
{
    struct bounds range = {true, INFINITY, -INFINITY};
    struct plain_point points[MAX_POINTS];
    for (int face = -1; face < 2 * scheme->basis.dimensions; face++)
        for (int q = 0, count = plain_points(&scheme->basis, face, points); q < count; q++) {
            const double value = of(scheme, plain_evaluate(scheme, cell, points[q].xi));
            range = (struct bounds){true, fmin(range.least, value), fmax(range.most, value)};
        }
    return range;
}

/* A contact is cut until the least density is its fraction of the mean. The field keeps its modes.
 */
static void check_density_trough(struct kernel_case *c)
{
    static struct batch expected;
    const struct scheme *scheme = &c->scheme;
    for (int lane = 0; use_modal_limiter(c) && lane < c->layout.lanes; lane++) {
        const struct plain_state mean = random_state(c);
        struct plain_cell cell = random_cell(c, mean, 0.0), cut = cell;
        const int last = B_Z * scheme->basis.modes + 1;
        cell.w[last] = cut.w[last] = 0.01;
        const double most = (scheme->basis.order == 2 ? 0.6 : 15.0 / 16.0) / sqrt(3.0);
        const double slope = most * (0.9 + 0.2 * lane);
        add_contact(scheme, 1, slope, &cell);
        add_contact(scheme, 1, fmin(slope, most), &cut);
        put_cell(c->layout, after.w, lane, cell.w);
        put_cell(c->layout, expected.w, lane, cut.w);
    }
    if (scheme->basis.order == 1)
        return;
    assert_true(c->kernels->may_be_negative(scheme, &parameters, after.w));
    assert_int_equal(
        c->kernels->limit_positivity(scheme, &parameters, after.w, (unsigned[MAX_FACES]){0}, 0),
        (1U << c->layout.lanes) - 2);
    assert_batches_agree(c, &after, &expected, 1e-12);
}

/* In gas at Mach 1000 whose energy alone is in error, the flow keeps its slope. Single precision
 * cannot hold so small a pressure. */
static void check_pressure_trough(struct kernel_case *c)
{
    const struct scheme *scheme = &c->scheme;
    if (!use_modal_limiter(c) || is_isothermal(scheme->eos) || IS_SINGLE)
        return;
    const int modes = scheme->basis.modes;
    struct plain_cell cell = random_cell(
        c, plain_conserved(1.0, (double[3]){1000.0}, 1.0, (double[3]){0}, scheme->eos), 0.0);
    cell.w[MOM_Y * modes + 1] = 0.01;
    cell.w[MHD_ENERGY * modes + 1] = 10.0;
    put_cell(c->layout, after.w, 0, cell.w);
    fill_last_batch(c->layout, after.w, 1);
    c->kernels->limit_positivity(scheme, &parameters, after.w, (unsigned[MAX_FACES]){0}, 0);
    cell = cell_of(c, after.w, 0);
    assert_near(cell.w[MOM_Y * modes + 1], 0.01, 1e-5);
    assert_near(cell.w[MHD_ENERGY * modes + 1], 1.0 / 0.4 / sqrt(3.0), 1e-3);
    assert_true(range_of(scheme, &cell, pressure).least > 0.0);
}

/* However troubled, a cell ends up admissible, with its means, and with the bits that it has alone.
 */
static void check_troughs(struct kernel_case *c)
{
    static struct batch alone;
    const struct scheme *scheme = &c->scheme;
    for (int trial = 0; use_modal_limiter(c) && trial < 4; trial++) {
        fill_batch(c, &before, pow(3.0, trial));
        after = alone = before;
        fill_last_batch(c->layout, alone.w, 1);
        c->kernels->limit_positivity(scheme, &parameters, after.w, (unsigned[MAX_FACES]){0}, 0);
        if (c->kernels->may_be_negative(scheme, &parameters, alone.w))
            c->kernels->limit_positivity(scheme, &parameters, alone.w, (unsigned[MAX_FACES]){0}, 0);
        const struct plain_cell cell = cell_of(c, after.w, 0), old = cell_of(c, before.w, 0),
                                same = cell_of(c, alone.w, 0);
        assert_memory_equal(cell.w, same.w, sizeof cell.w);
        for (int w = 0; w < c->layout.cell_size; w += scheme->basis.modes)
            assert_near(cell.w[w], old.w[w], 0.0);
        assert_true(range_of(scheme, &cell, density).least > 0.0624 * cell.w[RHO]);
        assert_true(range_of(scheme, &cell, pressure).least > 0.0);
    }
}

/* Odd trials have no jumps and little variation, so they may reach twice as far. */
static void check_scalar_bounds(struct kernel_case *c)
{
    const struct scheme *scheme = &c->scheme;
    const int modes = scheme->basis.modes, first = (scheme->variables - 1) * modes;
    for (int trial = 0; use_modal_limiter(c) && scheme->scalars > 0 && trial < 4; trial++) {
        const double jump = trial % 2 ? 0.0 : 1.0, reach = trial % 2 ? 2.0 : 1.0;
        struct face_jumps jumps = {0};
        jumps.of[0][scheme_gas_jumps(scheme) + scheme->scalars - 1] = jump * jump;
        const struct cell_batch cells = cells_with_jumps(c, &before, CELL_SIZE, &jumps);
        parameters.scalar_bounds[scheme->scalars - 1] = (struct bounds){true, 0.0, 1.0};
        fill_batch(c, &before, 0.02);
        for (int lane = 0; lane < c->layout.lanes; lane++)
            before.w[first * c->layout.lanes + lane] =
                before.w[lane] *
                fabs((trial > 1) - 0.4 * pow(0.001, (double)lane / (c->layout.lanes - 1)));
        after = before;
        const unsigned lanes = c->kernels->bound_scalars(scheme, &parameters, &cells, after.w);
        for (int lane = 0; lane < c->layout.lanes; lane++) {
            struct plain_cell cell = cell_of(c, before.w, lane);
            const struct bounds range = range_of(scheme, &cell, last_scalar);
            const double mean = cell.w[first] / cell.w[RHO];
            const double factor = fmin(
                1.0, reach * fmin(mean / (mean - range.least), (1.0 - mean) / (range.most - mean)));
            assert_int_equal(lanes >> lane & 1, factor < 1.0);
            for (int m = 1; m < modes; m++)
                cell.w[first + m] =
                    mean * cell.w[m] + factor * (cell.w[first + m] - mean * cell.w[m]);
            put_cell(c->layout, before.w, lane, cell.w);
        }
        assert_batches_agree(c, &after, &before, 1e-12);
    }
}

KERNEL_TEST(damping_matches_the_formula, check_damping)
KERNEL_TEST(jumps_and_blended_fluxes_match_the_formula, check_faces)
KERNEL_TEST(a_flattened_shock_diffuses_upstream, check_flat_faces)
KERNEL_TEST(a_density_trough_is_filled_alone, check_density_trough)
KERNEL_TEST(a_cold_flow_keeps_its_slope, check_pressure_trough)
KERNEL_TEST(troubled_cells_end_up_admissible, check_troughs)
KERNEL_TEST(scalar_bounds_match_the_formula, check_scalar_bounds)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damping_matches_the_formula),
        cmocka_unit_test(jumps_and_blended_fluxes_match_the_formula),
        cmocka_unit_test(a_flattened_shock_diffuses_upstream),
        cmocka_unit_test(a_density_trough_is_filled_alone),
        cmocka_unit_test(a_cold_flow_keeps_its_slope),
        cmocka_unit_test(troubled_cells_end_up_admissible),
        cmocka_unit_test(scalar_bounds_match_the_formula),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
