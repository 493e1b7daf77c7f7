/* The kernels of open boundaries, diodes and plates, against the flux and its Jacobian. */
#include "tests/unit/batches.h"

enum { ROWS = MHD_ENERGY + 1 };

static struct batch cells, earlier, ghosts;
static double exterior[MAX_EXTERIOR_SIZE * MAX_LANES];

struct matrix {
    double at[ROWS][ROWS];
};

static struct matrix product(const struct matrix *a, const struct matrix *b)
{
    struct matrix result = {0};
    for (int i = 0; i < ROWS; i++)
        for (int j = 0; j < ROWS; j++)
            for (int k = 0; k < ROWS; k++)
                result.at[i][j] += a->at[i][k] * b->at[k][j];
    return result;
}

/* The sign of the flux's Jacobian at a fixed normal field, by the iteration of Newton and Schulz.
 */
static struct matrix sign_of_jacobian(const struct scheme *scheme, struct plain_state s, int axis)
{
    const double h = 1e-5;
    const double fastest =
        fabs(s.u[MOM_X + axis] / s.u[RHO]) + plain_fast_speed(s, axis, scheme->eos);
    struct matrix x = {0};
    for (int j = 0; j < scheme_psi_row(scheme); j++) {
        struct plain_state above = s, below = s;
        above.u[j] += h;
        below.u[j] -= h;
        for (int i = 0; i < scheme_psi_row(scheme); i++)
            if (i != B_X + axis && j != B_X + axis)
                x.at[i][j] =
                    (plain_flux(scheme, above, axis).u[i] - plain_flux(scheme, below, axis).u[i]) /
                    (2.0 * h * fastest);
    }
    for (int n = 0; n < 25; n++) {
        const struct matrix square = product(&x, &x), cube = product(&square, &x);
        for (int i = 0; i < ROWS * ROWS; i++)
            x.at[i / ROWS][i % ROWS] =
                1.5 * x.at[i / ROWS][i % ROWS] - 0.5 * cube.at[i / ROWS][i % ROWS];
    }
    return x;
}

/* So that each wave plainly comes in or goes out. */
static struct plain_state state_with_no_standing_wave(struct kernel_case *c, int axis)
{
    for (;;) {
        struct plain_state s = random_state(c);
        for (int row = scheme_psi_row(&c->scheme); row < scheme_gas_rows(&c->scheme); row++)
            s.u[row] = 0.0;
        const struct eos eos = c->scheme.eos;
        const double fast = plain_fast_speed(s, axis, eos), v = fabs(s.u[MOM_X + axis] / s.u[RHO]);
        const double alfven = fabs(s.u[B_X + axis]) / sqrt(s.u[RHO]);
        const double slow = sqrt(eos.gamma * plain_pressure(s, eos) / s.u[RHO]) * alfven / fast;
        if (fmin(fmin(v, fabs(v - slow)), fmin(fabs(v - alfven), fabs(v - fast))) > 0.05 * fast)
            return s;
    }
}

static void put_state(const struct kernel_case *c, struct batch *batch, int lane,
                      struct plain_cell cell)
{
    put_cell(c->layout, batch->w, lane, cell.w);
}

static struct plain_cell averaged(const struct kernel_case *c, struct plain_cell cell, int axis)
{
    for (int w = 0; w < c->layout.cell_size; w++)
        cell.w[w] *= c->scheme.basis.degree[w % c->scheme.basis.modes][axis] == 0;
    return cell;
}

static void find_ghosts(const struct kernel_case *c, int face, const struct batch *inside)
{
    for (int lane = 0; lane < c->layout.lanes; lane++)
        put_state(c, &ghosts, lane, averaged(c, cell_of(c, inside->w, lane), face_axis(face)));
    c->kernels->open_ghosts(&c->scheme, &parameters, face, inside->w, exterior, ghosts.w);
}

static void start_exterior(const struct kernel_case *c, int face, const struct batch *inside)
{
    c->kernels->advance_exterior(&c->scheme, &parameters, face,
                                 &(struct open_step){.after = inside->w}, exterior);
}

/* The memory is held at the `earlier` cells, which differ a little along the face. */
static void check_incoming_waves(struct kernel_case *c)
{
    const struct basis *basis = &c->scheme.basis;
    const double small = 1e-7;
    const int face = random_below(&c->seed, 2 * basis->dimensions), axis = face_axis(face);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        struct plain_cell cell = random_cell(c, state_with_no_standing_wave(c, axis), 0.0);
        put_state(c, &cells, lane, cell);
        for (int w = 0; w < scheme_psi_row(&c->scheme) * basis->modes; w++)
            cell.w[w] +=
                w / basis->modes == B_X + axis ? 0.0 : random_between(&c->seed, -small, small);
        put_state(c, &earlier, lane, averaged(c, cell, axis));
    }
    const int rows = scheme_psi_row(&c->scheme), lanes = c->layout.lanes;
    const int turned[] = {RHO,
                          MOM_X + axis,
                          MOM_X + tangent_axis(axis, 0),
                          MOM_X + tangent_axis(axis, 1),
                          B_X + axis,
                          B_X + tangent_axis(axis, 0),
                          B_X + tangent_axis(axis, 1),
                          MHD_ENERGY};
    for (int lane = 0; lane < lanes; lane++) {
        exterior[SIDE_HOLD * lanes + lane] = 1.0;
        for (int n = 0; n < rows * basis->face_modes; n++)
            exterior[(SIDE_OFFSETS + n) * lanes + lane] =
                cell_of(c, earlier.w, lane)
                    .w[turned[n % rows] * basis->modes + basis->flat_mode[axis][n / rows]];
    }
    find_ghosts(c, face, &cells);
    for (int lane = 0; lane < lanes; lane++) {
        const struct plain_cell inside = cell_of(c, cells.w, lane);
        const struct plain_cell held = cell_of(c, earlier.w, lane),
                                ghost = cell_of(c, ghosts.w, lane);
        const struct matrix sign =
            sign_of_jacobian(&c->scheme, plain_mean(&c->scheme, &inside), axis);
        for (int w = 0; w < rows * basis->modes; w++) {
            double incoming = 0.5 * (held.w[w] - inside.w[w]);
            for (int row = 0, at = w % basis->modes; row < rows; row++, at += basis->modes)
                incoming += (face_side(face) == LOW ? 0.5 : -0.5) * sign.at[w / basis->modes][row] *
                            (held.w[at] - inside.w[at]);
            assert_near(ghost.w[w] - inside.w[w], incoming, 1e-3 * small);
        }
    }
}

static void fill_troubled(struct kernel_case *c, struct batch *batch)
{
    for (int lane = 0; lane < c->layout.lanes; lane++)
        put_state(c, batch, lane, random_cell(c, random_state(c), 0.05));
}

/* Afresh, the normal field apart, the gas outside is the trace. A change of the velocity alone is
 * then followed by 1 / (1 + (r / 0.5)^4), where r is what its normal slope could make of it. */
static void check_memory(struct kernel_case *c)
{
    const struct basis *basis = &c->scheme.basis;
    const int face = random_below(&c->seed, 2 * basis->dimensions), axis = face_axis(face);
    struct plain_point points[MAX_FACE_POINTS];
    const int count = plain_points(basis, face, points);
    fill_troubled(c, &cells);
    for (int n = 0; n < basis->modes * c->layout.lanes; n++)
        cells.w[(B_X + axis) * basis->modes * c->layout.lanes + n] *= (real)(n < c->layout.lanes);
    start_exterior(c, face, &cells);
    find_ghosts(c, face, &cells);
    for (int lane = 0; lane < c->layout.lanes; lane++)
        for (int q = 0; q < count; q++) {
            const struct plain_cell cell = cell_of(c, cells.w, lane),
                                    ghost = cell_of(c, ghosts.w, lane);
            for (int row = 0; row < scheme_psi_row(&c->scheme); row++)
                assert_near(plain_evaluate(&c->scheme, &ghost, points[q].xi).u[row],
                            plain_evaluate(&c->scheme, &cell, points[q].xi).u[row], 1e-11);
        }

    const double v[3] = {0}, b[3] = {0}, length = 0.1, size = 0.5, change = 1e-3;
    const struct plain_state rest = plain_conserved(1.0, v, 0.9, b, c->scheme.eos);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        struct plain_cell cell = random_cell(c, rest, 0.0);
        if (basis->order > 1)
            cell.w[(MOM_X + axis) * basis->modes + 1 + axis] = lane * 3e-4;
        put_state(c, &cells, lane, cell);
        cell.w[(ptrdiff_t)(MOM_X + axis) * basis->modes] -= change;
        put_state(c, &earlier, lane, cell);
    }
    start_exterior(c, face, &earlier);
    c->kernels->advance_exterior(
        &c->scheme, &parameters, face,
        &(struct open_step){
            .before = earlier.w, .after = cells.w, .cell_size = cell_sizes(size), .length = length},
        exterior);
    for (int lane = 0; basis->order > 1 && lane < c->layout.lanes; lane++) {
        const double gradient = 2.0 * sqrt(3.0) * lane * 3e-4 / size;
        const double r = sqrt(c->scheme.eos.gamma * 0.9) * length * gradient / change;
        assert_near(1.0 - exterior[SIDE_HOLD * c->layout.lanes + lane],
                    1.0 / (1.0 + pow(r / 0.5, 4)), 1e-9);
    }
}

/* Gas at rest has a little more pressure than the ambient gas. Half of that is an incoming sound
 * wave, and 0.3 of this is excused by the outgoing half. */
static void check_return(struct kernel_case *c)
{
    const int face = random_below(&c->seed, 2 * c->scheme.basis.dimensions), axis = face_axis(face);
    const double none[3] = {0}, excess = TOLERANCE(1e-6, 1e-2), gamma = c->scheme.eos.gamma;
    const double sound = sqrt(gamma * 0.9), length = 0.01, rho = pow(1.0 + excess, 1.0 / gamma);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        put_state(c, &earlier, lane,
                  random_cell(c, plain_conserved(1.0, none, 0.9, none, c->scheme.eos), 0.0));
        put_state(c, &cells, lane,
                  random_cell(c,
                              plain_conserved(rho, none, 0.9 * (1.0 + excess), none, c->scheme.eos),
                              0.0));
    }
    start_exterior(c, face, &earlier);
    struct open_step step = {.after = cells.w,
                             .cell_size = cell_sizes(1.0),
                             .length = length,
                             .box_length = 2.0,
                             .box_width = 2.0,
                             .is_settled = true,
                             .is_held_up = true};
    c->kernels->advance_exterior(&c->scheme, &parameters, face, &step, exterior);
    step.before = cells.w;
    c->kernels->advance_exterior(&c->scheme, &parameters, face, &step, exterior);
    find_ghosts(c, face, &cells);
    const double wave = (face_side(face) == HIGH ? 0.5 : -0.5) * 0.9 * excess / sound;
    const double found =
        cell_of(c, ghosts.w, 1).w[(ptrdiff_t)(MOM_X + axis) * c->scheme.basis.modes];
    assert_near(found / (wave * sound * length), 0.7, TOLERANCE(1e-4, 2e-2));

    c->kernels->ambient_cells(&c->scheme, face, exterior, cells.w);
    assert_batches_agree(c, &cells, &earlier, 1e-13);
}

/* The image gains twice the plate's velocity, and the gas on the plate has its temperature too. */
static void check_plate(struct kernel_case *c)
{
    static double held[PLATE_NUMBERS * MAX_POINTS * MAX_LANES];
    const struct scheme *scheme = &c->scheme;
    const int face = random_below(&c->seed, 2 * scheme->basis.dimensions);
    const double plate[PLATE_NUMBERS] = {0.3, -0.5, 0.2, 0.9};
    c->scheme.diffuses = true;
    for (int n = 0; n < PLATE_NUMBERS * scheme->basis.points * c->layout.lanes; n++)
        held[n] = plate[n / (scheme->basis.points * c->layout.lanes)];
    fill_troubled(c, &cells);
    ghosts = cells;
    c->kernels->plate_ghosts(scheme, face, cells.w, held, ghosts.w, earlier.w);
    const struct plain_cell cell = cell_of(c, cells.w, 1), image = cell_of(c, ghosts.w, 1);
    const struct plain_cell on_plate = cell_of(c, earlier.w, 1);
    struct plain_point points[MAX_FACE_POINTS];
    double heat = 0.0, mass = 0.0;
    for (int q = 0, count = plain_points(&scheme->basis, face, points); q < count; q++) {
        const struct plain_state own = plain_evaluate(scheme, &cell, points[q].xi);
        const struct plain_state moved = plain_evaluate(scheme, &image, points[q].xi);
        const struct plain_state there = plain_evaluate(scheme, &on_plate, points[q].xi);
        for (int j = 0; j < 3; j++) {
            assert_near(moved.u[MOM_X + j], own.u[MOM_X + j] + 2.0 * own.u[RHO] * plate[j], 1e-12);
            assert_near(there.u[MOM_X + j], own.u[RHO] * plate[j], 1e-12);
            assert_near(there.u[B_X + j], own.u[B_X + j], 1e-12);
        }
        assert_near(plain_pressure(moved, scheme->eos), plain_pressure(own, scheme->eos), 1e-12);
        heat += points[q].weight * plain_pressure(there, scheme->eos);
        mass += points[q].weight * own.u[RHO];
    }
    assert_near(heat / mass, plate[PLATE_TEMPERATURE], 1e-12);
}

static double mass_going_out(const struct kernel_case *c, int face, const struct batch *outside,
                             int lane)
{
    const struct plain_cell cell = cell_of(c, cells.w, lane), ghost = cell_of(c, outside->w, lane);
    struct plain_point points[MAX_FACE_POINTS];
    double mass = 0.0;
    for (int q = plain_points(&c->scheme.basis, face, points) - 1; q >= 0; q--) {
        const struct plain_state in = plain_evaluate(&c->scheme, &cell, points[q].xi);
        const struct plain_state out = plain_evaluate(&c->scheme, &ghost, points[q].xi);
        mass += points[q].weight *
                (face_side(face) == LOW
                     ? -plain_solve_face(&c->scheme, out, in, face_axis(face)).flux.u[RHO]
                     : plain_solve_face(&c->scheme, in, out, face_axis(face)).flux.u[RHO]);
    }
    return mass;
}

static void check_diode(struct kernel_case *c)
{
    for (int face = 0; face < 2 * c->scheme.basis.dimensions; face++) {
        fill_troubled(c, &cells);
        for (int lane = 0; lane < c->layout.lanes; lane++)
            put_state(c, &earlier, lane, averaged(c, cell_of(c, cells.w, lane), face_axis(face)));
        ghosts = earlier;
        c->kernels->shut_inflow(&c->scheme, &parameters, face, cells.w, ghosts.w);
        for (int lane = 0; lane < c->layout.lanes; lane++) {
            const double open = mass_going_out(c, face, &earlier, lane);
            const double found = mass_going_out(c, face, &ghosts, lane);
            assert_true(found > -TOLERANCE(1e-13, 1e-5));
            assert_near(found, fmax(open, 0.0), open > 0.0 ? 0.0 : 0.01);
        }
    }
}

KERNEL_TEST(a_ghost_has_the_incoming_waves_of_the_memory, check_incoming_waves)
KERNEL_TEST(the_memory_follows_what_no_normal_gradient_explains, check_memory)
KERNEL_TEST(the_memory_returns_to_the_ambient_gas, check_return)
KERNEL_TEST(a_plate_holds_its_velocity_and_temperature, check_plate)
KERNEL_TEST(a_diode_stops_inflow_and_nothing_else, check_diode)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ghost_has_the_incoming_waves_of_the_memory),
        cmocka_unit_test(the_memory_follows_what_no_normal_gradient_explains),
        cmocka_unit_test(the_memory_returns_to_the_ambient_gas),
        cmocka_unit_test(a_plate_holds_its_velocity_and_temperature),
        cmocka_unit_test(a_diode_stops_inflow_and_nothing_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
