/* The flux through smooth faces against its matrix, written out in orthonormal variables. */
#include "tests/unit/batches.h"

/* Each is a speed. N is along the normal, and T, T + 1 across it. */
enum { ENTROPY, PRESSURE, V_N, V_T, B_T = V_T + 2, SIZE = B_T + 2 };

struct frame {
    int axis[3];
    double rho, v[3], b[3], sound, gamma;
};

static struct frame frame_of(const struct scheme *scheme, struct plain_state mean, int axis)
{
    struct frame f = {.axis = {axis, tangent_axis(axis, 0), tangent_axis(axis, 1)},
                      .rho = mean.u[RHO],
                      .gamma = scheme->eos.gamma};
    f.sound = sqrt(f.gamma * plain_pressure(mean, scheme->eos) / f.rho);
    for (int j = 0; j < 3; j++) {
        f.v[j] = mean.u[MOM_X + f.axis[j]] / f.rho;
        f.b[j] = mean.u[B_X + f.axis[j]];
    }
    return f;
}

static void to_speeds(const struct frame *f, struct plain_state d, double y[SIZE])
{
    double thermal = d.u[MHD_ENERGY];
    for (int j = 0; j < 3; j++) {
        const double dv = (d.u[MOM_X + f->axis[j]] - f->v[j] * d.u[RHO]) / f->rho;
        y[V_N + j] = dv;
        thermal -=
            f->v[j] * (f->rho * dv + 0.5 * f->v[j] * d.u[RHO]) + f->b[j] * d.u[B_X + f->axis[j]];
        if (j > 0)
            y[B_T + j - 1] = d.u[B_X + f->axis[j]] / sqrt(f->rho);
    }
    const double dp = f->gamma == 1.0 ? f->sound * f->sound * d.u[RHO] : (f->gamma - 1.0) * thermal;
    y[PRESSURE] = dp / (f->rho * f->sound);
    y[ENTROPY] = f->sound * d.u[RHO] / f->rho - y[PRESSURE];
}

static struct plain_state from_speeds(const struct frame *f, const double y[SIZE])
{
    struct plain_state d = {{[RHO] = (y[ENTROPY] + y[PRESSURE]) * f->rho / f->sound}};
    double energy = y[PRESSURE] * f->rho * f->sound / (f->gamma - 1.0);
    for (int j = 0; j < 3; j++) {
        d.u[MOM_X + f->axis[j]] = f->rho * y[V_N + j] + f->v[j] * d.u[RHO];
        d.u[B_X + f->axis[j]] = j > 0 ? y[B_T + j - 1] * sqrt(f->rho) : 0.0;
        energy += f->v[j] * (f->rho * y[V_N + j] + 0.5 * f->v[j] * d.u[RHO]) +
                  f->b[j] * d.u[B_X + f->axis[j]];
    }
    d.u[MHD_ENERGY] = f->gamma == 1.0 ? 0.0 : energy;
    return d;
}

static double fast_speed(const struct frame *f)
{
    return hypot(f->sound, hypot(f->b[0], hypot(f->b[1], f->b[2])) / sqrt(f->rho));
}

static struct plain_state plain_damping(const struct frame *f, struct plain_state jump)
{
    const double root = sqrt(f->rho), v = f->v[0], fast = fast_speed(f);
    const double alfven = fabs(f->b[0]) / root, slow = fmax(fabs(v), alfven);
    const double norm = hypot(f->sound, hypot(f->b[1], f->b[2]) / root);
    const double e[SIZE] = {
        [PRESSURE] = f->sound / norm, [B_T] = f->b[1] / root / norm, f->b[2] / root / norm};
    double y[SIZE], damped[SIZE] = {0};
    to_speeds(f, jump, y);
    for (int i = 0; i < SIZE; i++)
        for (int j = 0; j < SIZE; j++) {
            double entry = slow * (i == j) +
                           (fmax(fabs(v), fast) - slow) * (e[i] * e[j] + (i == V_N && j == V_N)) +
                           fmin(fmax(v, -fast), fast) * (e[i] * (j == V_N) + e[j] * (i == V_N));
            for (int t = 0; t < 2; t++)
                entry -= copysign(1.0, f->b[0]) * fmin(fmax(v, -alfven), alfven) *
                         ((i == V_T + t) * ((j == B_T + t) - e[B_T + t] * e[j]) +
                          (j == V_T + t) * ((i == B_T + t) - e[B_T + t] * e[i]));
            damped[i] += entry * y[j];
        }
    return from_speeds(f, damped);
}

static double plain_upwinding(const struct scheme *scheme, const struct plain_point *points,
                              int count, const struct plain_state *middle,
                              const struct plain_state *jump, struct plain_state mean, int normal)
{
    double ripple = 0.0, variation = 0.0, speed2 = 0.0;
    for (int q = 0; q < count; q++) {
        ripple += points[q].weight * pow(jump[q].u[normal], 2);
        for (int row = B_X; row <= B_Z; row++)
            variation += points[q].weight * pow(middle[q].u[row] - mean.u[row], 2);
    }
    for (int row = MOM_X; row <= MOM_Z; row++)
        speed2 += pow(mean.u[row] / mean.u[RHO], 2);
    const double least = fmax(scheme->cleaning_upwinding, plain_haste(speed2));
    return is_isothermal(scheme->eos) ? least : fmax(least, fmin(10.0 * ripple / variation, 1.0));
}

/* The gas's rows of the record, as [row][face mode]. */
static struct plain_cell plain_record(const struct scheme *scheme, const struct plain_cell cells[2],
                                      int axis)
{
    const struct basis *basis = &scheme->basis;
    const int psi = scheme_psi_row(scheme), normal = B_X + axis;
    struct plain_point points[MAX_FACE_POINTS];
    struct plain_state middle[MAX_FACE_POINTS], jump[MAX_FACE_POINTS], mean = {0};
    const int count = plain_points(basis, face_number(axis, HIGH), points);
    for (int q = 0; q < count; q++) {
        struct plain_point other = points[q];
        other.xi[axis] = -1.0;
        const struct plain_state l = plain_evaluate(scheme, &cells[LOW], points[q].xi);
        const struct plain_state r = plain_evaluate(scheme, &cells[HIGH], other.xi);
        for (int row = 0; row < MAX_ROWS; row++) {
            middle[q].u[row] = 0.5 * (l.u[row] + r.u[row]);
            jump[q].u[row] = r.u[row] - l.u[row];
            mean.u[row] += points[q].weight * middle[q].u[row];
        }
    }
    const double upwinding = plain_upwinding(scheme, points, count, middle, jump, mean, normal);
    const struct frame f = frame_of(scheme, mean, axis);
    struct plain_cell record = {0};
    const ptrdiff_t modes = basis->face_modes;
    for (int q = 0; q < count; q++) {
        const bool is_upwind = fabs(f.v[0]) > 2.0 * fast_speed(&f);
        struct plain_state state = middle[q];
        for (int row = 0; is_upwind && row < psi; row++)
            state.u[row] -=
                row == normal
                    ? 0.0
                    : copysign(0.5, f.v[0]) *
                          (jump[q].u[row] - (row == MHD_ENERGY) * f.b[0] * jump[q].u[normal]);
        struct plain_state flux = plain_flux(scheme, state, axis);
        if (scheme_cleans(scheme) && !is_isothermal(scheme->eos))
            flux.u[MHD_ENERGY] -= state.u[psi] * state.u[normal]; /* it follows below */
        const struct plain_state damping = plain_damping(&f, jump[q]);
        for (int row = 0; !is_upwind && row < psi; row++)
            flux.u[row] -= 0.5 * damping.u[row];
        flux.u[psi] = middle[q].u[normal];
        if (scheme_cleans(scheme)) {
            flux.u[normal] -= 0.5 * upwinding * parameters.cleaning_speed * jump[q].u[normal];
            const double lack = 0.5 * jump[q].u[psi] / parameters.cleaning_speed;
            flux.u[psi] -= lack;
            for (int j = 0; j < 3; j++) {
                const double more = j == axis ? 0.0 : 0.5 * lack * mean.u[MOM_X + j] / mean.u[RHO];
                flux.u[B_X + j] += more;
                flux.u[MHD_ENERGY] += is_isothermal(scheme->eos) ? 0.0 : mean.u[B_X + j] * more;
            }
        } else {
            flux.u[normal] =
                -0.5 * scheme->jump_damping * (fabs(f.v[0]) + fast_speed(&f)) * jump[q].u[normal];
            flux.u[MHD_ENERGY] += is_isothermal(scheme->eos) ? 0.0 : f.b[0] * flux.u[normal];
        }
        for (int m = 0; m < basis->face_modes; m++)
            for (int row = 0; row <= psi; row++)
                record.w[row * basis->face_modes + m] +=
                    points[q].weight * flux.u[row] *
                    plain_mode(basis, basis->flat_mode[axis][m], points[q].xi, -1);
    }
    if (!scheme_cleans(scheme) || is_isothermal(scheme->eos))
        return record;
    const double *of_field = record.w + normal * modes, *of_psi = record.w + psi * modes;
    double *of_energy = record.w + MHD_ENERGY * modes;
    for (int m = 0; m < modes; m++) {
        of_energy[0] += of_field[m] * of_psi[m];
        of_energy[m] += m == 0 ? 0.0 : of_field[0] * of_psi[m] + of_field[m] * of_psi[0];
    }
    return record;
}

static struct batch pair[2];

static void solve(const struct kernel_case *c, int axis, bool is_linear, unsigned on_boundary,
                  struct batch *record)
{
    int64_t cells[2 * MAX_LANES];
    for (int n = 0; n < 2 * c->layout.lanes; n++)
        cells[n] = layout_cell_offset(c->layout, n);
    struct stage_parameters now = parameters;
    now.has_linear_faces = is_linear;
    c->kernels->face_fluxes(
        &c->scheme, &now, (struct cell_arrays){(real *)pair, NULL},
        &(struct face_batch){
            .axis = axis, .cells = cells, .records = record->w, .on_boundary = on_boundary});
}

/* The first lane lies on a side, and the second, if there are more, has a strong contact. */
static void check_faces(struct kernel_case *c)
{
    static struct batch linear, exact;
    const struct scheme *scheme = &c->scheme;
    c->scheme.sides[0] = FACE_IS_OPEN;
    const int lanes = c->layout.lanes, troubled_lanes = lanes > 2 ? 2 : 1;
    const struct layout records = {lanes, scheme_record_size(scheme)};
    for (int trial = 0; trial < 6; trial++) {
        const int axis = trial % scheme->basis.dimensions;
        struct plain_cell cells[MAX_LANES][2];
        for (int lane = 0; lane < lanes; lane++) {
            struct plain_state mean = random_state(c);
            mean.u[B_X + axis] +=
                mean.u[B_X + axis] == 0.0 ? 0.05 : 0.0; /* so that it has a sign */
            for (int side = LOW; side <= HIGH; side++) {
                cells[lane][side] = random_cell(c, mean, 0.004);
                if (lane == 1 && lane < troubled_lanes && side == HIGH)
                    cells[lane][side].w[RHO] *= 3.0;
                put_cell(c->layout, (real *)pair, side * lanes + lane, cells[lane][side].w);
            }
        }
        solve(c, axis, true, 1, &linear);
        solve(c, axis, false, 0, &exact);
        for (int lane = 0; lane < lanes; lane++) {
            struct plain_cell found, solved;
            get_cell(records, linear.w, lane, found.w);
            get_cell(records, exact.w, lane, solved.w);
            const struct plain_cell plain = plain_record(scheme, cells[lane], axis);
            for (int w = 0; w < records.cell_size; w++)
                if (lane < troubled_lanes)
                    assert_true(found.w[w] == solved.w[w]);
                else if (w < scheme_flux_rows(scheme) * scheme->basis.face_modes)
                    assert_near(found.w[w], plain.w[w], 1e-11);
                else /* the scalars, which differ with the two fluxes of mass */
                    assert_near(found.w[w], solved.w[w], 0.03);
        }
    }
}

KERNEL_TEST(smooth_faces_match_the_matrix_and_others_the_solver, check_faces)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(smooth_faces_match_the_matrix_and_others_the_solver)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
