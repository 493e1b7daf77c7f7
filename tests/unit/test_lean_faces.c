/* The flux from five points of a face, against its formula and against all nine points, and the
 * speed limit on those points. */
#include "tests/unit/batches.h"

enum { FACE_MODES = 6, FIRST_BEND = 3, SECOND_BEND = 5 };

static struct batch pair[2];

static bool may_be_lean(const struct scheme *scheme)
{
    return scheme->basis.dimensions == 3 && scheme->basis.order == 3 && is_isothermal(scheme->eos);
}

static void solve(struct kernel_case *c, int axis, bool is_lean, struct batch *record)
{
    int64_t cells[2 * MAX_LANES];
    for (int n = 0; n < 2 * c->layout.lanes; n++)
        cells[n] = layout_cell_offset(c->layout, n);
    c->scheme.has_lean_faces = is_lean;
    c->scheme.powell_state = POWELL_CELL_MEAN;
    c->kernels->face_fluxes(
        &c->scheme, &parameters, (struct cell_arrays){(real *)pair, NULL},
        &(struct face_batch){.axis = axis, .cells = cells, .records = record->w});
}

/* The cells do not vary along the `flat` axis, if that is one. */
static void fill_pair(struct kernel_case *c, int flat)
{
    for (int cell = 0; cell < 2 * c->layout.lanes; cell++) {
        struct plain_cell coefficients = random_cell(c, random_state(c), 0.3);
        for (int w = 0; flat >= 0 && w < c->layout.cell_size; w++)
            coefficients.w[w] *= c->scheme.basis.degree[w % c->scheme.basis.modes][flat] == 0;
        put_cell(c->layout, (real *)pair, cell, coefficients.w);
    }
}

static struct plain_cell record_of(const struct kernel_case *c, const struct batch *records,
                                   int lane)
{
    struct plain_cell record;
    get_cell((struct layout){c->layout.lanes, scheme_record_size(&c->scheme)}, records->w, lane,
             record.w);
    return record;
}

static void check_planar_flow(struct kernel_case *c)
{
    static struct batch lean, full;
    for (int trial = 0; may_be_lean(&c->scheme) && trial < 6; trial++) {
        const int axis = trial / 2;
        fill_pair(c, tangent_axis(axis, trial % 2));
        solve(c, axis, true, &lean);
        solve(c, axis, false, &full);
        for (int w = 0; w < scheme_flux_size(&c->scheme) * c->layout.lanes; w++)
            assert_near(lean.w[w], full.w[w], 1e-11);
    }
}

static double face_mode(const struct basis *basis, int axis, int mode, const double xi[3])
{
    return plain_mode(basis, basis->flat_mode[axis][mode], xi, -1);
}

struct trace {
    struct plain_state mode[FACE_MODES];
};

static struct plain_state on_boundary(const struct scheme *scheme, const struct plain_cell cells[2],
                                      int axis, int side, struct plain_point point)
{
    point.xi[axis] = side == LOW ? 1.0 : -1.0;
    return plain_evaluate(scheme, &cells[side], point.xi);
}

static void add_state(struct plain_state *sum, double factor, struct plain_state term)
{
    for (int row = 0; row < MAX_ROWS; row++)
        sum->u[row] += factor * term.u[row];
}

static struct trace trace_of(const struct scheme *scheme, const struct plain_cell cells[2],
                             int axis, int side)
{
    struct plain_point points[MAX_FACE_POINTS];
    struct trace trace = {0};
    for (int q = 0, count = plain_points(&scheme->basis, 2 * axis, points); q < count; q++)
        for (int m = 0; m < FACE_MODES; m++)
            add_state(&trace.mode[m],
                      points[q].weight * face_mode(&scheme->basis, axis, m, points[q].xi),
                      on_boundary(scheme, cells, axis, side, points[q]));
    return trace;
}

static double first_share(const struct scheme *scheme, const struct trace traces[2], double rho)
{
    double variance[2] = {0};
    for (int n = 0; n < 4 * (B_Z + 1); n++) {
        const int which = n % 2, row = n / 4;
        const struct plain_state *mode = traces[n / 2 % 2].mode;
        variance[which] += (row == RHO  ? scheme->eos.sound_squared
                            : row < B_X ? 1.0
                                        : rho) *
                           (pow(mode[1 + which].u[row], 2) +
                            pow(mode[which ? SECOND_BEND : FIRST_BEND].u[row], 2));
    }
    return variance[0] / (variance[0] + variance[1]);
}

/* Lax-Friedrichs, with the Jacobian from central differences. */
static struct plain_state saddle_flux(const struct scheme *scheme, int axis,
                                      struct plain_state mean, struct plain_state middle,
                                      struct plain_state jump)
{
    const double step = 1e-5, rho = mean.u[RHO], *m = mean.u + MOM_X, *b = mean.u + B_X;
    const double fastest =
        fabs(m[axis] / rho) +
        sqrt(scheme->eos.sound_squared + (b[0] * b[0] + b[1] * b[1] + b[2] * b[2]) / rho);
    struct plain_state flux = {0};
    for (int sign = -1; sign <= 1; sign += 2) {
        struct plain_state moved = mean;
        add_state(&moved, sign * step, middle);
        add_state(&flux, sign / (2.0 * step), plain_flux(scheme, moved, axis));
    }
    const int normal = B_X + axis, psi = scheme_psi_row(scheme);
    for (int row = RHO; row <= B_Z; row++)
        flux.u[row] -= row == normal ? 0.0 : 0.5 * fastest * jump.u[row];
    if (!scheme_cleans(scheme)) {
        flux.u[normal] = -0.5 * scheme->jump_damping * fastest * jump.u[normal];
        flux.u[psi] = middle.u[normal];
        return flux;
    }
    const double c = parameters.cleaning_speed;
    const double haste = plain_haste((m[0] * m[0] + m[1] * m[1] + m[2] * m[2]) / (rho * rho));
    flux.u[normal] -= 0.5 * fmax(scheme->cleaning_upwinding, haste) * c * jump.u[normal];
    flux.u[psi] = middle.u[normal] - 0.5 * jump.u[psi] / c;
    for (int j = 0; j < 3; j++)
        flux.u[B_X + j] += j == axis ? 0.0 : 0.25 * m[j] / rho * jump.u[psi] / c;
    return flux;
}

/* A record is a polynomial, which must be the Riemann flux at the five points. */
static void check_five_points(const struct scheme *scheme, const struct plain_cell cells[2],
                              int axis, const double *record)
{
    struct plain_point points[MAX_FACE_POINTS];
    plain_points(&scheme->basis, 2 * axis, points);
    for (int q = 0; q < 9; q += 2) {
        const struct plain_face solved =
            plain_solve_face(scheme, on_boundary(scheme, cells, axis, LOW, points[q]),
                             on_boundary(scheme, cells, axis, HIGH, points[q]), axis);
        const int psi = scheme_psi_row(scheme);
        for (int row = RHO; row <= psi; row++) {
            double found = 0.0;
            for (int m = 0; m < FACE_MODES; m++)
                found +=
                    record[row * FACE_MODES + m] * face_mode(&scheme->basis, axis, m, points[q].xi);
            assert_near(found,
                        row < psi ? solved.flux.u[row]
                        : scheme_cleans(scheme)
                            ? solved.flux.u[psi] / pow(parameters.cleaning_speed, 2)
                            : solved.normal_field,
                        1e-11);
        }
    }
}

static void check_saddle(const struct scheme *scheme, const struct plain_cell cells[2], int axis,
                         const double *record)
{
    const struct trace traces[2] = {trace_of(scheme, cells, axis, LOW),
                                    trace_of(scheme, cells, axis, HIGH)};
    struct plain_state mean = {0}, saddle[2] = {0}, middle = {0}, jump = {0};
    for (int side = LOW; side <= HIGH; side++)
        add_state(&mean, 0.5, traces[side].mode[0]);
    const double share = first_share(scheme, traces, mean.u[RHO]);
    for (int side = LOW; side <= HIGH; side++) {
        add_state(&saddle[side], 1.0 - share, traces[side].mode[FIRST_BEND]);
        add_state(&saddle[side], -share, traces[side].mode[SECOND_BEND]);
        add_state(&middle, 0.5, saddle[side]);
        add_state(&jump, side == LOW ? -1.0 : 1.0, saddle[side]);
    }
    const struct plain_state expected = saddle_flux(scheme, axis, mean, middle, jump);
    for (ptrdiff_t row = RHO; row <= scheme_psi_row(scheme); row++)
        assert_near((1.0 - share) * record[row * FACE_MODES + FIRST_BEND] -
                        share * record[row * FACE_MODES + SECOND_BEND],
                    expected.u[row], 1e-8);
}

static void check_formula(struct kernel_case *c)
{
    static struct batch lean;
    for (int trial = 0; may_be_lean(&c->scheme) && trial < 9; trial++) {
        const int axis = trial % 3;
        parameters.riemann = trial / 3;
        fill_pair(c, -1);
        solve(c, axis, true, &lean);
        for (int lane = 0; lane < c->layout.lanes; lane++) {
            const struct plain_cell cells[2] = {cell_of(c, (real *)pair, lane),
                                                cell_of(c, (real *)pair, c->layout.lanes + lane)};
            const struct plain_cell record = record_of(c, &lean, lane);
            check_five_points(&c->scheme, cells, axis, record.w);
            check_saddle(&c->scheme, cells, axis, record.w);
        }
    }
}

/* The fastest wave or flow at the points that the lean rules use. */
static double fastest_on_lean_points(const struct scheme *scheme, const struct plain_cell *cell)
{
    double fastest = 0.0;
    struct plain_point points[MAX_POINTS];
    for (int face = -1; face < MAX_FACES; face++)
        for (int q = 0, count = plain_points(&scheme->basis, face, points); q < count; q++) {
            const double *xi = points[q].xi;
            const struct plain_state s = plain_evaluate(scheme, cell, xi);
            const double rho = s.u[RHO], *m = s.u + MOM_X, *b = s.u + B_X;
            assert_true(rho > 0.0);
            if ((fabs(xi[0]) > 0.1) + (fabs(xi[1]) > 0.1) + (fabs(xi[2]) > 0.1) == 2)
                continue;
            const double field = b[0] * b[0] + b[1] * b[1] + b[2] * b[2];
            fastest = fmax(fastest, sqrt(scheme->eos.sound_squared + field / rho));
            fastest = fmax(fastest, fmax(fabs(m[0]), fmax(fabs(m[1]), fabs(m[2]))) / rho);
        }
    return fastest;
}

static void check_speed_limit(struct kernel_case *c)
{
    static struct batch cells;
    const double limit = 5.0;
    if (!may_be_lean(&c->scheme))
        return;
    c->scheme.has_lean_faces = true;
    c->scheme.limiter = LIMITER_MODAL;
    parameters.inverse_speed_limit = 1.0 / limit;
    double before = 0.0, after = 0.0;
    for (int trial = 0; trial < 12; trial++) {
        for (int lane = 0; lane < c->layout.lanes; lane++) {
            struct plain_cell cell = random_cell(c, random_state(c), 0.1);
            for (int w = c->scheme.basis.modes; w < c->layout.cell_size; w++)
                cell.w[w] *= w % c->scheme.basis.modes ? pow(1.7, trial) : 1.0;
            before = fmax(before, fastest_on_lean_points(&c->scheme, &cell));
            put_cell(c->layout, cells.w, lane, cell.w);
        }
        c->kernels->limit_positivity(&c->scheme, &parameters, cells.w, (unsigned[MAX_FACES]){0}, 0);
        for (int lane = 0; lane < c->layout.lanes; lane++) {
            const struct plain_cell cell = cell_of(c, cells.w, lane);
            after = fmax(after, fastest_on_lean_points(&c->scheme, &cell));
        }
    }
    assert_true(before > 2.0 * limit);
    assert_true(after > 0.8 * limit && after < 1.0001 * limit);
}

KERNEL_TEST(the_lean_points_keep_the_speed_limit, check_speed_limit)
KERNEL_TEST(a_planar_flow_has_the_flux_of_all_nine_points, check_planar_flow)
KERNEL_TEST(any_other_has_five_riemann_fluxes_and_a_linear_saddle, check_formula)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_lean_points_keep_the_speed_limit),
        cmocka_unit_test(a_planar_flow_has_the_flux_of_all_nine_points),
        cmocka_unit_test(any_other_has_five_riemann_fluxes_and_a_linear_saddle)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
