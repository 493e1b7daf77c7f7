/* Both limiters, their screens, the floors and the signal speeds. */
#include "tests/unit/batches.h"

#define CELL_SIZE 0.002 /* so the TVB threshold is 0.01 */

static struct batch before, after;
static alignas(64) double neighbours[MAX_FACES * MAX_ROWS * MAX_LANES];

static double *neighbour_mean(const struct kernel_case *c, int face, int row, int lane)
{
    return &neighbours[(face * c->scheme.variables + row) * c->layout.lanes + lane];
}

static void fill_batch(struct kernel_case *c, double roughness)
{
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const struct plain_state mean = random_state(c);
        const struct plain_cell cell = random_cell(c, mean, roughness);
        put_cell(c->layout, before.w, lane, cell.w);
        for (int face = 0; face < MAX_FACES; face++)
            for (int row = 0; row < c->scheme.variables; row++)
                *neighbour_mean(c, face, row, lane) =
                    mean.u[row] + random_between(&c->seed, -0.1, 0.1);
    }
    after = before;
}

static unsigned limit_axes(const struct kernel_case *c, struct batch *batch, unsigned axes)
{
    struct surrounding_means around = {axes, {{{0}}}};
    for (int face = 0; face < 2 * c->scheme.basis.dimensions; face++)
        for (int lane = 0; axes >> face / 2 & 1 && lane < c->layout.lanes; lane++)
            around.across[face][lane] =
                (struct means){neighbour_mean(c, face, 0, lane), c->layout.lanes};
    return c->kernels->limit_slopes(&c->scheme, &parameters, batch->w, cell_sizes(CELL_SIZE),
                                    &around);
}

static unsigned limit_slopes(const struct kernel_case *c)
{
    return limit_axes(c, &after, (1U << c->scheme.basis.dimensions) - 1);
}

static void assert_lane_is(const struct kernel_case *c, int lane, const struct plain_cell *expected,
                           double tolerance)
{
    const struct plain_cell found = cell_of(c, after.w, lane);
    for (int w = 0; w < c->layout.cell_size; w++)
        assert_near(found.w[w], expected->w[w], tolerance);
}

static double minmod(double a, double b, double c)
{
    if (a > 0.0 && b > 0.0 && c > 0.0)
        return fmin(a, fmin(b, c));
    return a < 0.0 && b < 0.0 && c < 0.0 ? fmax(a, fmax(b, c)) : 0.0;
}

static void drop_curvature(const struct scheme *scheme, struct plain_cell *cell)
{
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        if (w % scheme->basis.modes > scheme->basis.dimensions)
            cell->w[w] = 0.0;
}

/* Guillet et al. (2019), on slope limiting with divergence-free bases. */
static void rescale_field_slopes(const struct basis *basis, struct plain_cell *cell)
{
    double positive = 0.0, negative = 0.0;
    for (int a = 0; a < basis->dimensions; a++) {
        positive += fmax(cell->w[(B_X + a) * basis->modes + 1 + a], 0.0);
        negative += fmax(-cell->w[(B_X + a) * basis->modes + 1 + a], 0.0);
    }
    for (int a = 0; a < basis->dimensions; a++) {
        double *slope = &cell->w[(B_X + a) * basis->modes + 1 + a];
        if (positive > negative && *slope > 0.0)
            *slope *= negative / positive;
        if (negative > positive && *slope < 0.0)
            *slope *= positive / negative;
    }
}

/* The minmod of the slopes of s, to first order. The result is s times the limited density. */
static bool plain_scalar_limiter(const struct kernel_case *c, int lane, int row,
                                 const struct plain_cell *old, bool limited,
                                 struct plain_cell *cell)
{
    const ptrdiff_t modes = c->scheme.basis.modes;
    const double rho = old->w[0], s = old->w[row * modes] / rho;
    double slopes[MAX_MODES] = {0};
    for (int axis = 0; axis < c->scheme.basis.dimensions; axis++) {
        double across[2];
        for (int k = 0; k < 2; k++)
            across[k] = *neighbour_mean(c, 2 * axis + k, row, lane) /
                        *neighbour_mean(c, 2 * axis + k, RHO, lane);
        const double slope =
            sqrt(3.0) * (old->w[row * modes + 1 + axis] - s * old->w[1 + axis]) / rho;
        const bool is_steep = fabs(slope) > c->scheme.slope_threshold * CELL_SIZE;
        slopes[1 + axis] = is_steep ? minmod(slope, s - across[0], across[1] - s) : slope;
        limited |= slopes[1 + axis] != slope;
    }
    for (int m = 1; limited && m < modes; m++)
        cell->w[row * modes + m] = s * cell->w[m] + rho * slopes[m] / sqrt(3.0);
    return limited;
}

static bool plain_conserved_limiter(const struct kernel_case *c, int lane, struct plain_cell *cell)
{
    const struct scheme *scheme = &c->scheme;
    const struct plain_state s = plain_mean(scheme, cell);
    const double *b = &s.u[B_X];
    const double field = sqrt(scheme->eos.gamma * plain_pressure(s, scheme->eos) + b[0] * b[0] +
                              b[1] * b[1] + b[2] * b[2]);
    const double momentum = field * sqrt(s.u[RHO]);
    double unit[MAX_ROWS] = {s.u[RHO], momentum, momentum, momentum,
                             field,    field,    field,    s.u[MHD_ENERGY]};
    unit[scheme_psi_row(scheme)] = parameters.cleaning_speed * field;
    const struct plain_cell old = *cell;
    bool limited = false;
    for (int axis = 0; axis < scheme->basis.dimensions; axis++)
        for (int row = 0; row < scheme_gas_rows(scheme); row++) {
            double *weight = &cell->w[row * scheme->basis.modes + 1 + axis];
            const double slope = sqrt(3.0) * *weight;
            const double bounded = minmod(slope, s.u[row] - *neighbour_mean(c, 2 * axis, row, lane),
                                          *neighbour_mean(c, 2 * axis + 1, row, lane) - s.u[row]);
            if (fabs(slope) > scheme->slope_threshold * CELL_SIZE * unit[row] && bounded != slope) {
                *weight = bounded / sqrt(3.0);
                limited = true;
            }
        }
    if (limited)
        drop_curvature(scheme, cell);
    if (limited && scheme->solenoidal)
        rescale_field_slopes(&scheme->basis, cell);
    bool changed = limited;
    for (int row = scheme_gas_rows(scheme); row < scheme->variables; row++)
        changed |= plain_scalar_limiter(c, lane, row, &old, limited, cell);
    return changed;
}

static void check_conserved_limiter(struct kernel_case *c)
{
    c->scheme.limiter = LIMITER_CONSERVED;
    for (int trial = 0; c->scheme.basis.order > 1 && trial < 20; trial++) {
        fill_batch(c, 0.002 * trial * c->scheme.basis.modes);
        const unsigned lanes = limit_slopes(c);
        for (int lane = 0; lane < c->layout.lanes; lane++) {
            struct plain_cell cell = cell_of(c, before.w, lane);
            assert_int_equal(lanes >> lane & 1, plain_conserved_limiter(c, lane, &cell));
            assert_lane_is(c, lane, &cell, 1e-14);
        }
    }
}

/* A change of the density alone, or in an isothermal gas a twist of v and B in an Alfven wave. */
static struct plain_state simple_wave(const struct scheme *scheme, struct plain_state s, int axis)
{
    struct plain_state wave = {0};
    if (is_isothermal(scheme->eos)) {
        const int y = tangent_axis(axis, 0), z = tangent_axis(axis, 1);
        const double size = hypot(s.u[B_X + y], s.u[B_X + z]);
        wave.u[B_X + y] = size > 0.0 ? -0.4 * s.u[B_X + z] / size : 0.0;
        wave.u[B_X + z] = size > 0.0 ? 0.4 * s.u[B_X + y] / size : 0.4;
        for (int j = 0; j < 3; j++)
            wave.u[MOM_X + j] = sqrt(s.u[RHO]) * wave.u[B_X + j];
        return wave;
    }
    wave.u[RHO] = 0.2 * s.u[RHO];
    for (int j = 0; j < 3; j++) {
        wave.u[MOM_X + j] = 0.2 * s.u[MOM_X + j];
        wave.u[MHD_ENERGY] += 0.1 * s.u[MOM_X + j] * s.u[MOM_X + j] / s.u[RHO];
    }
    return wave;
}

/* The slope is one strong wave plus a weak wave of the normal field. Both neighbours continue the
 * strong one at `share` of its slope. Only it exceeds the threshold, so only it is cut. */
static void check_characteristic_limiter(struct kernel_case *c)
{
    const struct basis *basis = &c->scheme.basis;
    const int axis = basis->dimensions - 1;
    struct plain_cell expected[MAX_LANES];
    if (basis->order == 1)
        return;
    c->scheme.solenoidal = false;
    c->scheme.variables -= c->scheme.scalars;
    c->scheme.scalars = 0;
    c->layout.cell_size = scheme_cell_size(&c->scheme);
    fill_batch(c, 1e-4);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const double share = 0.5 * (lane % 4) - 0.25; /* the last lane needs no limiting */
        struct plain_cell cell = cell_of(c, before.w, lane);
        const struct plain_state s = plain_mean(&c->scheme, &cell);
        struct plain_state strong = simple_wave(&c->scheme, s, axis), weak = {0};
        weak.u[B_X + axis] = 0.004;
        weak.u[MHD_ENERGY] = is_isothermal(c->scheme.eos) ? 0.0 : 0.004 * s.u[B_X + axis];
        expected[lane] = cell;
        for (int row = 0; row < c->scheme.variables; row++) {
            const int w = row * basis->modes + 1 + axis;
            cell.w[w] = (strong.u[row] + weak.u[row]) / sqrt(3.0);
            expected[lane].w[w] =
                (fmin(1.0, fmax(0.0, share)) * strong.u[row] + weak.u[row]) / sqrt(3.0);
            *neighbour_mean(c, 2 * axis, row, lane) = s.u[row] - share * strong.u[row];
            *neighbour_mean(c, 2 * axis + 1, row, lane) = s.u[row] + 2.0 * strong.u[row];
        }
        if (share < 1.0)
            drop_curvature(&c->scheme, &expected[lane]);
        put_cell(c->layout, after.w, lane, cell.w);
    }
    assert_int_equal(limit_slopes(c), 0x7777 & ((1 << c->layout.lanes) - 1));
    for (int lane = 0; lane < c->layout.lanes; lane++)
        assert_lane_is(c, lane, &expected[lane], 1e-12);
}

/* A shear whose two waves straddle the threshold, with flat neighbours. Even lanes shear along the
 * transverse field, as slow waves do, and odd lanes across it. */
static void check_weak_field(struct kernel_case *c)
{
    const int modes = c->scheme.basis.modes;
    const double weak = BY_PRECISION(1e-9, 1e-5),
                 speed = sqrt(is_isothermal(c->scheme.eos) ? 0.9 : 1.4);
    const struct plain_state s =
        plain_conserved(1.0, (double[3]){0}, 1.0, (double[]){weak, weak, 0.0}, c->scheme.eos);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        struct plain_cell cell = {0};
        for (int n = 0; n < MAX_FACES * c->scheme.variables; n++)
            *neighbour_mean(c, n % MAX_FACES, n / MAX_FACES, lane) =
                cell.w[(ptrdiff_t)(n / MAX_FACES) * modes] = s.u[n / MAX_FACES];
        cell.w[(MOM_Y + lane % 2) * modes + 1] = 2.0 * 0.01 * speed / sqrt(3.0);
        cell.w[(B_Y + lane % 2) * modes + 1] = weak;
        put_cell(c->layout, after.w, lane, cell.w);
    }
    if (modes == 1)
        return;
    assert_int_equal(limit_slopes(c), (1 << c->layout.lanes) - 1);
    for (int w = B_X * modes * c->layout.lanes; w < MHD_ENERGY * modes * c->layout.lanes; w++)
        assert_near(after.w[w], 0.0, 2.0 * weak);
}

/* How far the density lies above what the floor and the speed limit ask of it. The waves' speed is
 * taken with the pressure's tangent plane at the mean, found here by a difference. */
static double density_margin(const struct scheme *scheme, struct plain_state s,
                             struct plain_state mean)
{
    struct plain_state ahead = mean, behind = mean;
    for (int row = 0; row < scheme->variables; row++) {
        ahead.u[row] += 1e-5 * (s.u[row] - mean.u[row]);
        behind.u[row] -= 1e-5 * (s.u[row] - mean.u[row]);
    }
    double stiffness =
        scheme->eos.gamma *
        (plain_pressure(mean, scheme->eos) +
         (plain_pressure(ahead, scheme->eos) - plain_pressure(behind, scheme->eos)) / 2e-5);
    double needed = parameters.density_floor;
    for (int j = 0; j < 3; j++) {
        stiffness += s.u[B_X + j] * s.u[B_X + j];
        needed = fmax(needed, (j < scheme->basis.dimensions) * fabs(s.u[MOM_X + j]) *
                                  parameters.inverse_speed_limit);
    }
    return s.u[RHO] - fmax(needed, stiffness * parameters.inverse_speed_limit *
                                       parameters.inverse_speed_limit);
}

static double margin(const struct scheme *scheme, struct plain_state s, struct plain_state mean,
                     bool pressure)
{
    return pressure ? plain_pressure(s, scheme->eos) - parameters.pressure_floor
                    : density_margin(scheme, s, mean);
}

/* The least margin of the density, or of the pressure, over the cell's and the faces' points. */
static double least_value(const struct scheme *scheme, const struct plain_cell *cell,
                          int split_face, bool pressure)
{
    double least = INFINITY;
    struct plain_point points[MAX_POINTS];
    for (int face = -1; face < 2 * scheme->basis.dimensions; face++)
        for (int q = 0, count = plain_points(&scheme->basis, face, points); q < count; q++)
            for (int sub = -1; sub < (face >= 0 && face == split_face ? scheme->basis.subfaces : 0);
                 sub++) {
                struct plain_point point = points[q];
                if (sub >= 0)
                    plain_shrink_to_subface(face / 2, sub, point.xi);
                const struct plain_state s = plain_evaluate(scheme, cell, point.xi);
                least = fmin(least, margin(scheme, s, plain_mean(scheme, cell), pressure));
            }
    return least;
}

static bool plain_positivity(const struct scheme *scheme, struct plain_cell *cell, int split_face)
{
    const struct plain_state s = plain_mean(scheme, cell);
    bool changed = false;
    for (int pressure = 0; pressure < 2; pressure++) {
        const double mean = margin(scheme, s, s, pressure);
        const double least = least_value(scheme, cell, split_face, pressure);
        changed |= least < 0.0;
        for (int w = 0; least < 0.0 && w < scheme_cell_size(scheme); w++)
            cell->w[w] *= w % scheme->basis.modes ? mean / (mean - least) : 1.0;
    }
    return changed;
}

static void check_positivity(struct kernel_case *c)
{
    parameters.density_floor = 0.01;
    parameters.pressure_floor = is_isothermal(c->scheme.eos) ? 0.0 : 0.01;
    for (int trial = 0; trial < 4; trial++) {
        const int face = random_below(&c->seed, 2 * c->scheme.basis.dimensions);
        unsigned split_faces[MAX_FACES] = {0};
        split_faces[face] = 0x5555;
        parameters.inverse_speed_limit = trial % 2 ? 0.2 : 0.0;
        fill_batch(c, 0.3 * pow(3.0, trial));
        const unsigned lanes =
            c->kernels->limit_positivity(&c->scheme, &parameters, after.w, split_faces, 0);
        for (int lane = 0; lane < c->layout.lanes; lane++) {
            const int split_face = lane % 2 ? -1 : face;
            struct plain_cell cell = cell_of(c, before.w, lane);
            assert_int_equal(lanes >> lane & 1, plain_positivity(&c->scheme, &cell, split_face));
            assert_lane_is(c, lane, &cell, trial % 2 ? 1e-8 : 1e-11);
            cell = cell_of(c, after.w, lane);
            assert_true(least_value(&c->scheme, &cell, split_face, false) > -TOLERANCE(1e-8, 1e-5));
            assert_true(least_value(&c->scheme, &cell, split_face, true) > -TOLERANCE(1e-8, 1e-5));
        }
    }
}

/* A batch that a screen clears must be one that its limiter leaves alone. */
static void check_screens(struct kernel_case *c)
{
    static const unsigned all_split[MAX_FACES] = {0xff, 0xff, 0xff, 0xff, 0xff, 0xff};
    int cleared[2] = {0}, limited[2] = {0};
    for (int trial = 0; c->scheme.basis.order > 1 && trial < 120; trial++) {
        parameters.inverse_speed_limit = trial % 2 ? 0.2 : 0.0;
        fill_batch(c, 1e-4 * pow(1.12, trial));
        fill_last_batch(c->layout, after.w, 1); /* one lane alone is the sharpest test */
        struct inspection found;
        c->kernels->inspect(&c->scheme, &parameters, after.w, cell_sizes(CELL_SIZE), &found);
        assert_int_equal(found.check_positivity,
                         c->kernels->may_be_negative(&c->scheme, &parameters, after.w));
        static struct batch screened;
        screened = before = after;
        limit_axes(c, &screened, found.steep_axes);
        const bool changed[2] = {
            c->kernels->limit_positivity(&c->scheme, &parameters, before.w, all_split, 0),
            limit_slopes(c)};
        const bool flagged[2] = {found.check_positivity, found.steep_axes};
        assert_memory_equal(screened.w, after.w, sizeof after.w);
        for (int k = 0; k < 2; k++) {
            assert_true(flagged[k] || !changed[k]);
            cleared[k] += !flagged[k];
            limited[k] += changed[k];
        }
    }
    if (c->scheme.basis.order > 1)
        assert_true(cleared[0] > 20 && cleared[1] > 20 && limited[0] > 0 && limited[1] > 0);
}

static void check_floors(struct kernel_case *c)
{
    const ptrdiff_t row = (ptrdiff_t)c->scheme.basis.modes * c->layout.lanes;
    const bool is_ideal = !is_isothermal(c->scheme.eos);
    struct inspection found;
    fill_batch(c, 0.01);
    before.w[RHO * row] = -0.5;
    if (is_ideal)
        before.w[MHD_ENERGY * row + 1] = -1.0;
    after = before;
    c->kernels->inspect(&c->scheme, &parameters, after.w, cell_sizes(CELL_SIZE), &found);
    assert_int_equal(found.floored, is_ideal ? 3 : 1);
    assert_int_equal(found.too_thin, 1);
    assert_int_equal(found.invalid, 0);
    assert_near(after.w[RHO * row], (real)1e-8, 0.0);
    assert_near(after.w[MOM_Y * row], 0.0, 0.0);
    assert_near(after.w[MOM_Y * row + 1], before.w[MOM_Y * row + 1], 0.0);
    assert_near(found.floor_mass[0], 0.5 + 1e-8, 1e-15);
    assert_near(found.floor_energy[0], 0.0, 0.0);
    assert_near(found.floor_mass[1], 0.0, 0.0);
    for (int s = scheme_gas_rows(&c->scheme); s < c->scheme.variables; s++)
        assert_near(after.w[s * row] / 1e-8, before.w[s * row] / -0.5, 1e-14);
    if (is_ideal) {
        const struct plain_cell cold = cell_of(c, after.w, 1);
        assert_near(plain_pressure(plain_mean(&c->scheme, &cold), c->scheme.eos), 1e-8, 1e-14);
        assert_near(found.floor_energy[1], after.w[MHD_ENERGY * row + 1] + 1.0, 1e-14);
    }

    c->scheme.positivity = false;
    c->kernels->inspect(&c->scheme, &parameters, before.w, cell_sizes(CELL_SIZE), &found);
    assert_int_equal(found.invalid, is_ideal ? 3 : 1);
    assert_int_equal(found.floored, 0);
}

static void check_non_finite(struct kernel_case *c)
{
    for (int trial = 0; trial < 20; trial++) {
        fill_batch(c, 0.01);
        const int at = random_below(&c->seed, c->layout.cell_size * c->layout.lanes);
        after.w[at] = trial % 2 ? NAN : INFINITY;
        struct inspection found;
        c->kernels->inspect(&c->scheme, &parameters, after.w, cell_sizes(CELL_SIZE), &found);
        assert_int_equal(found.invalid, 1U << at % c->layout.lanes);
    }
}

static void check_signal_speeds(struct kernel_case *c)
{
    static const double divergence[MAX_LANES] = {1, -2, 3, -4, 5, -6, 7, -8};
    struct signal_speeds found;
    fill_batch(c, 0.01);
    c->kernels->signal_speeds(&c->scheme, &parameters, after.w, cell_sizes(0.5), divergence,
                              &found);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const struct plain_cell cell = cell_of(c, after.w, lane);
        const struct plain_state s = plain_mean(&c->scheme, &cell);
        const struct eos eos = c->scheme.eos;
        double energy = plain_pressure(s, eos) / (is_isothermal(eos) ? 1.0 : eos.gamma - 1.0);
        double speed2 = eos.gamma * plain_pressure(s, eos) / s.u[RHO], helicity = 0.0, sum = 0.0,
               most = 0.0;
        for (int j = 0; j < 3; j++) {
            speed2 += s.u[B_X + j] * s.u[B_X + j] / s.u[RHO];
            energy +=
                0.5 * (s.u[B_X + j] * s.u[B_X + j] + s.u[MOM_X + j] * s.u[MOM_X + j] / s.u[RHO]);
            helicity += s.u[B_X + j] * s.u[MOM_X + j] / s.u[RHO];
        }
        for (int axis = 0; axis < c->scheme.basis.dimensions; axis++) {
            const double signal = fabs(s.u[MOM_X + axis] / s.u[RHO]) + sqrt(speed2);
            sum += signal;
            most = fmax(most, signal);
        }
        const double crossing = 0.75 * most + 0.25 * sum;
        const double axes = 0.75 + 0.25 * c->scheme.basis.dimensions;
        const double flow =
            fmax(axes * (most - sqrt(speed2)), 1.2 * (crossing - axes * sqrt(speed2)));
        assert_near(found.crossing_rate[lane],
                    fmax(crossing, scheme_cleans(&c->scheme) * flow) / 0.5, 1e-12);
        assert_near(found.fastest[lane], most, 1e-12);
        assert_near(found.density[lane], s.u[RHO], 1e-12);
        assert_near(found.powell_rate[lane], fabs(divergence[lane] * helicity) / energy, 1e-12);
    }
}

static double uneven_crossing_speed(const struct scheme *scheme, const struct plain_cell *cell,
                                    const double *density_modes)
{
    const struct plain_state s = plain_mean(scheme, cell);
    double speed2 = scheme->eos.gamma * plain_pressure(s, scheme->eos) / s.u[RHO], variance = 0.0;
    for (int j = 0; j < 3; j++)
        speed2 += s.u[B_X + j] * s.u[B_X + j] / s.u[RHO];
    for (int m = 1; m < scheme->basis.modes; m++)
        variance += density_modes[m] * density_modes[m];
    double sum = 0.0, most = 0.0;
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        const double signal = fabs(s.u[MOM_X + axis] / s.u[RHO]) +
                              sqrt(speed2) * (1.0 + 0.8 * sqrt(variance) / s.u[RHO]);
        sum += signal;
        most = fmax(most, signal);
    }
    return 0.75 * most + 0.25 * sum;
}

/* The step allows for a little less than the first lane's speed, and then for far less. */
static void check_slowing(struct kernel_case *c)
{
    const int lanes = c->layout.lanes, modes = c->scheme.basis.modes;
    double speed[MAX_LANES] = {0};
    fill_batch(c, 0.05);
    for (int lane = 0; lane < lanes; lane++) {
        const struct plain_cell cell = cell_of(c, after.w, lane);
        double density[MAX_MODES] = {0};
        for (int m = 0; m < modes; m++)
            density[m] = before.w[m * lanes + lane];
        speed[lane] = uneven_crossing_speed(&c->scheme, &cell, density);
    }
    for (int turn = 0; turn < 2; turn++) {
        const double allowed = (turn ? 0.1 : 0.97) * speed[0];
        const struct cell_batch cells = {.coefficients = before.w, .cell_size = cell_sizes(0.5)};
        after = before;
        const unsigned slowed = c->kernels->slow_modes(
            &c->scheme, &parameters, &cells, (struct slowing){allowed / 0.5, 0.3}, after.w);
        for (int lane = 0; lane < lanes; lane++) {
            const double share = fmin(1.0, fmax(0.02, (allowed / speed[lane] - 0.3) / 0.7));
            assert_int_equal(slowed >> lane & 1, share < 1.0);
            for (int w = 0; w < scheme_cell_size(&c->scheme); w++)
                assert_near(after.w[w * lanes + lane],
                            (w % modes ? share : 1.0) * before.w[w * lanes + lane], 1e-12);
        }
    }
}

KERNEL_TEST(slowing_matches_the_formula, check_slowing)
KERNEL_TEST(conserved_limiter_matches_the_formula, check_conserved_limiter)
KERNEL_TEST(characteristic_limiter_cuts_one_wave, check_characteristic_limiter)
KERNEL_TEST(limiting_a_shear_makes_no_field, check_weak_field)
KERNEL_TEST(positivity_matches_the_formula, check_positivity)
KERNEL_TEST(screens_hide_nothing, check_screens)
KERNEL_TEST(floors_account_for_what_they_add, check_floors)
KERNEL_TEST(any_non_finite_weight_is_found, check_non_finite)
KERNEL_TEST(signal_speeds_match_the_formula, check_signal_speeds)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(conserved_limiter_matches_the_formula),
        cmocka_unit_test(characteristic_limiter_cuts_one_wave),
        cmocka_unit_test(limiting_a_shear_makes_no_field),
        cmocka_unit_test(positivity_matches_the_formula),
        cmocka_unit_test(screens_hide_nothing),
        cmocka_unit_test(floors_account_for_what_they_add),
        cmocka_unit_test(any_non_finite_weight_is_found),
        cmocka_unit_test(signal_speeds_match_the_formula),
        cmocka_unit_test(slowing_matches_the_formula),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
