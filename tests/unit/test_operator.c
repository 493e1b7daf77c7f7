/* The face and cell kernels against the weak form, summed point by point.
 *
 * Each lane is a random cell among random neighbours, scattered over many batches. */
#include "tests/unit/batches.h"

#define CELL_SIZE 0.25

enum {
    POOL_BATCHES = 6,
    RECORD_SPACE = (1 + MAX_SUBFACES) * (MAX_ROWS + 1) * MAX_FACE_MODES * MAX_LANES
};

struct surroundings {
    enum { SAME, FINER, COARSER } relation[MAX_FACES];
    int subface[MAX_FACES]; /* of a coarser neighbour, that the cell covers */
    int64_t neighbour[MAX_FACES][MAX_SUBFACES][MAX_LANES];
    int32_t record_offsets[MAX_FACES * MAX_LANES];
    struct batch pool[POOL_BATCHES]; /* the first batch holds the cells under test */
    alignas(64) real records[MAX_FACES][RECORD_SPACE];
};

static struct surroundings around;

static void fill_surroundings(struct kernel_case *c, bool hanging)
{
    const int lanes = c->layout.lanes;
    for (int cell = 0; cell < POOL_BATCHES * lanes; cell++) {
        const struct plain_cell coefficients = random_cell(c, random_state(c), 0.03);
        put_cell(c->layout, (real *)around.pool, cell, coefficients.w);
    }
    for (int face = 0; face < MAX_FACES; face++) {
        around.relation[face] = hanging ? random_below(&c->seed, 3) : SAME;
        around.subface[face] = random_below(&c->seed, c->scheme.basis.subfaces);
        /* Either the lane patterns of a regular mesh, or none. */
        const int flip = random_below(&c->seed, 2) ? 1 << random_below(&c->seed, 4) : 0;
        for (int sub = 0; sub < MAX_SUBFACES; sub++)
            for (int lane = 0; lane < lanes; lane++)
                around.neighbour[face][sub][lane] =
                    flip ? (lane ^ flip) + (lane & flip ? 2 * lanes : 0)
                         : random_below(&c->seed, POOL_BATCHES * lanes);
    }
}

static void solve_face(const struct kernel_case *c, int face, face_kernel *kernel)
{
    const int lanes = c->layout.lanes;
    const bool high = face_side(face) == HIGH;
    const int relation = around.relation[face];
    const int own = relation == SAME ? !high : relation == FINER ? 0 : 1 + around.subface[face];
    int64_t cells[(1 + MAX_SUBFACES) * MAX_LANES];
    for (int list = 0; list <= MAX_SUBFACES; list++)
        for (int lane = 0; lane < lanes; lane++) {
            const int sub = relation == SAME || list == 0 ? 0 : list - 1;
            const int other = relation == COARSER && list > 0 ? MAX_SUBFACES - 1 : sub;
            cells[list * lanes + lane] = layout_cell_offset(
                c->layout, list == own ? lane : around.neighbour[face][other][lane]);
        }
    const enum face_kind kind = relation == SAME              ? FACE_CONFORMING
                                : (relation == FINER) == high ? FACE_COARSE_LEFT
                                                              : FACE_COARSE_RIGHT;
    kernel(&c->scheme, &parameters, (struct cell_arrays){(real *)around.pool, NULL},
           &(struct face_batch){.axis = face_axis(face),
                                .kind = kind,
                                .cells = cells,
                                .records = around.records[face]});
    const int record = relation != SAME || scheme_has_two_sided_fluxes(&c->scheme) ? own : 0;
    for (int lane = 0; lane < lanes; lane++)
        around.record_offsets[face * lanes + lane] =
            face * RECORD_SPACE + record * scheme_record_size(&c->scheme) * lanes + lane;
}

static struct cell_batch solve_faces(const struct kernel_case *c, face_kernel *kernel)
{
    for (int face = 0; face < 2 * c->scheme.basis.dimensions; face++)
        solve_face(c, face, kernel);
    return (struct cell_batch){(real *)around.pool, cell_sizes(CELL_SIZE), (real *)around.records,
                               around.record_offsets};
}

/* One quadrature point of a cell's face, as the cell sees it. */
struct face_sample {
    double xi[3], weight, outwards;
    struct plain_state own, other;
    struct plain_face solved;
    int axis;
};

/* On a face, a dual energy gives the pressure. */
static struct plain_state on_face(const struct scheme *scheme, const struct plain_cell *cell,
                                  const double xi[3])
{
    struct plain_state s = plain_evaluate(scheme, cell, xi);
    if (scheme->has_dual_energy)
        s.u[MHD_ENERGY] += s.u[scheme_dual_row(scheme, DUAL_THERMAL)] -
                           plain_pressure(s, scheme->eos) / (scheme->eos.gamma - 1.0);
    return s;
}

static int sample_faces(const struct kernel_case *c, int lane, struct face_sample *samples)
{
    const struct scheme *scheme = &c->scheme;
    const struct plain_cell cell = cell_of(c, (real *)around.pool, lane);
    int count = 0;
    for (int face = 0; face < 2 * scheme->basis.dimensions; face++) {
        const int axis = face / 2;
        const int parts = around.relation[face] == FINER ? scheme->basis.subfaces : 1;
        struct plain_point points[MAX_FACE_POINTS];
        const int per_part = plain_points(&scheme->basis, face, points);
        for (int n = 0; n < parts * per_part; n++) {
            struct plain_point own = points[n % per_part], other = own;
            other.xi[axis] = -own.xi[axis];
            if (around.relation[face] == FINER)
                plain_shrink_to_subface(axis, n / per_part, own.xi);
            if (around.relation[face] == COARSER)
                plain_shrink_to_subface(axis, around.subface[face], other.xi);
            const struct plain_cell neighbour =
                cell_of(c, (real *)around.pool, around.neighbour[face][n / per_part][lane]);
            const struct plain_state inside = on_face(scheme, &cell, own.xi);
            const struct plain_state outside = on_face(scheme, &neighbour, other.xi);
            samples[count++] =
                (struct face_sample){{own.xi[0], own.xi[1], own.xi[2]},
                                     own.weight / parts,
                                     own.xi[axis],
                                     inside,
                                     outside,
                                     face % 2 ? plain_solve_face(scheme, inside, outside, axis)
                                              : plain_solve_face(scheme, outside, inside, axis),
                                     axis};
        }
    }
    return count;
}

/* Powell's q averaged along the line in primitive variables from a to b, by Simpson's rule. */
static struct plain_state powell_between(const struct scheme *scheme, struct plain_state a,
                                         struct plain_state b)
{
    struct plain_state q = {0};
    for (int step = 0; step <= 2; step++)
        for (int j = 0; j < 3; j++) {
            const double t = 0.5 * step, weight = step == 1 ? 4.0 / 6.0 : 1.0 / 6.0;
            const double v = (1.0 - t) * a.u[MOM_X + j] / a.u[RHO] + t * b.u[MOM_X + j] / b.u[RHO];
            const double field = (1.0 - t) * a.u[B_X + j] + t * b.u[B_X + j];
            q.u[MOM_X + j] += weight * field;
            q.u[B_X + j] += weight * v;
            q.u[MHD_ENERGY] += is_isothermal(scheme->eos) ? 0.0 : weight * v * field;
        }
    return q;
}

static void add_to_rate(const struct scheme *scheme, struct plain_state term, double factor,
                        const double xi[3], int derivative, struct plain_cell *rate)
{
    for (int m = 0; m < scheme->basis.modes; m++) {
        const double test = factor * plain_mode(&scheme->basis, m, xi, derivative) / CELL_SIZE;
        for (int row = 0; row < scheme->variables; row++)
            rate->w[row * scheme->basis.modes + m] += test * term.u[row];
    }
}

/* Gravity, and the damping of psi. */
static struct plain_state plain_sources(const struct scheme *scheme, struct plain_state s)
{
    struct plain_state source = {0};
    for (int j = 0; j < 3; j++) {
        source.u[MOM_X + j] = s.u[RHO] * gravity[j];
        source.u[MHD_ENERGY] += is_isothermal(scheme->eos) ? 0.0 : s.u[MOM_X + j] * gravity[j];
    }
    if (scheme_cleans(scheme))
        source.u[scheme_psi_row(scheme)] =
            -parameters.cleaning_damping * s.u[scheme_psi_row(scheme)];
    return source;
}

/* -p div v, with the weak divergence of the velocity that carries the mass through the faces. */
static void add_work(const struct scheme *scheme, const struct plain_cell *cell,
                     const struct face_sample *samples, int count, struct plain_cell *sources)
{
    struct plain_cell squeezing = {0};
    for (const struct face_sample *s = samples; s < samples + count; s++) {
        const double outflow = s->outwards * s->solved.flux.u[RHO];
        const double speed = outflow / (outflow > 0.0 ? s->own : s->other).u[RHO];
        add_to_rate(scheme, (struct plain_state){{speed}}, -s->weight, s->xi, -1, &squeezing);
    }
    struct plain_point points[MAX_POINTS];
    const int inner = plain_points(&scheme->basis, -1, points);
    for (int n = 0; n < inner * scheme->basis.dimensions; n++) {
        const struct plain_point point = points[n % inner];
        const struct plain_state s = plain_evaluate(scheme, cell, point.xi);
        add_to_rate(scheme, (struct plain_state){{s.u[MOM_X + n / inner] / s.u[RHO]}},
                    2.0 * point.weight, point.xi, n / inner, &squeezing);
    }
    const int thermal = scheme_dual_row(scheme, DUAL_THERMAL);
    for (int q = 0; q < inner; q++) {
        struct plain_state work = {0};
        work.u[thermal] = (scheme->eos.gamma - 1.0) *
                          plain_evaluate(scheme, cell, points[q].xi).u[thermal] *
                          plain_evaluate(scheme, &squeezing, points[q].xi).u[0];
        add_to_rate(scheme, work, CELL_SIZE * points[q].weight, points[q].xi, -1, sources);
    }
}

/* At order 3 in 3D the gas's fluxes take Stroud's rule of degree 5. A Gauss point's weight in it
 * goes by how many of its coordinates are not zero. */
static struct plain_state weighted_flux(const struct scheme *scheme, struct plain_state s,
                                        struct plain_point point, int axis)
{
    static const double lean[] = {-4.0 / 81.0, 10.0 / 81.0, 0.0, 25.0 / 648.0};
    const int outer =
        (fabs(point.xi[0]) > 0.1) + (fabs(point.xi[1]) > 0.1) + (fabs(point.xi[2]) > 0.1);
    const bool is_lean = scheme->basis.dimensions == 3 && scheme->basis.order == 3;
    struct plain_state flux = plain_flux(scheme, s, axis);
    for (int row = 0; row < scheme->variables; row++)
        flux.u[row] *= is_lean && row < scheme_gas_rows(scheme) ? lean[outer] : point.weight;
    return flux;
}

static struct plain_cell plain_rate(const struct kernel_case *c, int lane)
{
    const struct scheme *scheme = &c->scheme;
    const struct plain_cell cell = cell_of(c, (real *)around.pool, lane);
    struct plain_cell rate = {0}, sources = {0};
    struct plain_point points[MAX_POINTS];
    for (int q = 0, inner = plain_points(&scheme->basis, -1, points); q < inner; q++) {
        const struct plain_state s = plain_evaluate(scheme, &cell, points[q].xi);
        for (int axis = 0; axis < scheme->basis.dimensions; axis++)
            add_to_rate(scheme, weighted_flux(scheme, s, points[q], axis), 2.0, points[q].xi, axis,
                        &rate);
        add_to_rate(scheme, plain_sources(scheme, s), CELL_SIZE * points[q].weight, points[q].xi,
                    -1, &sources);
    }
    static struct face_sample samples[MAX_FACES * MAX_SUBFACES * MAX_FACE_POINTS];
    const struct plain_state mean = plain_mean(scheme, &cell);
    const int count = sample_faces(c, lane, samples);
    if (scheme->has_dual_energy)
        add_work(scheme, &cell, samples, count, &sources);
    for (const struct face_sample *s = samples; s < samples + count; s++) {
        add_to_rate(scheme, s->solved.flux, -s->outwards * s->weight, s->xi, -1, &rate);
        const double jump = s->outwards * (s->solved.normal_field - s->own.u[B_X + s->axis]);
        if (!scheme_cleans(scheme))
            add_to_rate(scheme,
                        scheme->powell_state == POWELL_CELL_MEAN
                            ? powell_between(scheme, mean, mean)
                            : powell_between(scheme, s->own, s->solved.state),
                        -jump * s->weight, s->xi, -1, &rate);
    }
    for (int w = 0; w < c->layout.cell_size; w++)
        rate.w[w] += sources.w[w];
    return rate;
}

/* Any batch will do. */
static const real *source_of(const struct kernel_case *c)
{
    return (real *)around.pool + layout_batch_offset(c->layout, 2);
}

static void advance(const struct kernel_case *c, const struct cell_batch *cells,
                    const struct stage_output *outputs, int count, double *divergence)
{
    static alignas(64) real rates[(MAX_ROWS + 1) * MAX_MODES * MAX_LANES];
    c->kernels->find_rate(&c->scheme, &parameters, cells, NULL, rates);
    c->kernels->add_gravity(&c->scheme, cells, gravity, rates);
    c->kernels->add_source(&c->scheme, cells, source_of(c), rates);
    c->kernels->advance(&c->scheme, cells, rates, outputs, count, divergence);
}

static void check_fall(struct kernel_case *c)
{
    static struct batch fallen;
    const struct scheme *scheme = &c->scheme;
    const double gain[3] = {0.3, 0.0, -0.7}, xi[3] = {0.3, -0.5, 0.8};
    const struct plain_cell before = random_cell(
        c, plain_conserved(2.0, (double[3]){0.3, 0.1}, 1.0, (double[3]){0.2}, scheme->eos), 0.02);
    put_cell(c->layout, fallen.w, 0, before.w);
    fill_last_batch(c->layout, fallen.w, 1);
    c->kernels->fall(scheme, gain, fallen.w);
    const struct plain_cell after = cell_of(c, fallen.w, c->layout.lanes - 1);
    const struct plain_state old = plain_evaluate(scheme, &before, xi),
                             now = plain_evaluate(scheme, &after, xi);
    for (int axis = 0; axis < 3; axis++)
        assert_near(now.u[MOM_X + axis] / now.u[RHO], old.u[MOM_X + axis] / old.u[RHO] + gain[axis],
                    1e-13);
    assert_near(plain_pressure(now, scheme->eos), plain_pressure(old, scheme->eos), 1e-13);
}

KERNEL_TEST(a_fall_changes_the_velocity_alone, check_fall)

static void expect_stage(const struct kernel_case *c, struct batch *expected)
{
    const real *pool = (real *)around.pool;
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const struct plain_cell u = cell_of(c, pool, lane),
                                base = cell_of(c, pool, c->layout.lanes + lane),
                                source = cell_of(c, source_of(c), lane);
        struct plain_cell next = plain_rate(c, lane);
        for (int w = 0; w < c->layout.cell_size; w++)
            next.w[w] = 0.7 * u.w[w] + 0.3 * base.w[w] + 0.01 * (next.w[w] + source.w[w]);
        put_cell(c->layout, expected->w, lane, next.w);
    }
    if (c->scheme.solenoidal)
        c->kernels->remove_divergence(&c->scheme, expected->w);
}

static void compare_stage(const struct kernel_case *c, const struct batch *expected)
{
    static struct batch found;
    const struct cell_batch cells = solve_faces(c, c->kernels->face_fluxes);
    const struct stage_output output = {
        found.w, (real *)around.pool + layout_batch_offset(c->layout, 1), 0.3, 0.01};
    double divergence[MAX_LANES];
    advance(c, &cells, &output, 1, divergence);
    for (int w = 0; w < c->layout.cell_size * c->layout.lanes; w++)
        assert_near(found.w[w], expected->w[w], 1e-11);
}

/* The small shapes go through every option; the large ones through some. */
static void check_stage(struct kernel_case *c)
{
    const int trials = c->scheme.basis.points > 30 ? 2 : 24;
    for (int trial = 0; trial < trials; trial++) {
        parameters.riemann = trial / 8;
        c->scheme.powell_state = trial / 2 % 2;
        c->scheme.normal_field = trial / 4 % 2;
        fill_surroundings(c, trial % 2);
        static struct batch expected;
        expect_stage(c, &expected);
        compare_stage(c, &expected);
    }
}

static void check_dual_stage(struct kernel_case *c)
{
    static struct batch expected;
    if (!use_dual_energy(c))
        return;
    fill_surroundings(c, true);
    expect_stage(c, &expected);
    compare_stage(c, &expected);
}

/* Closes up the rows of the field, in place. */
static void drop_field(const struct kernel_case *c, real *batches, int count)
{
    const int per_row = c->scheme.basis.modes * c->layout.lanes;
    for (int from = 0, to = 0; from < count * c->scheme.variables * per_row; from++)
        if (from / per_row % c->scheme.variables < B_X ||
            from / per_row % c->scheme.variables > B_Z)
            batches[to++] = batches[from];
}

/* With no field, the plain HLLD is HLLC. */
static void check_hydrodynamics(struct kernel_case *c)
{
    static struct kernel_case hydro;
    static struct batch expected;
    hydro = *c;
    hydro.scheme.equations =
        *equations_named(c->scheme.equations.has_energy ? "ideal_hydro" : "isothermal_hydro");
    hydro.scheme.variables -= 3;
    hydro.scheme.solenoidal = false;
    hydro.layout.cell_size = scheme_cell_size(&hydro.scheme);
    hydro.kernels = kernels_select(c->isa, &hydro.scheme);
    const int per_row = c->scheme.basis.modes * c->layout.lanes;
    for (int trial = 0; !scheme_cleans(&c->scheme) && trial < (c->scheme.basis.points > 30 ? 1 : 6);
         trial++) {
        fill_surroundings(c, trial % 2);
        for (int n = 0; n < POOL_BATCHES * 3 * per_row; n++)
            ((real *)around.pool)[layout_batch_offset(c->layout, n / (3 * per_row)) +
                                  (ptrdiff_t)B_X * per_row + n % (3 * per_row)] = 0;
        parameters.riemann = trial / 2;
        expect_stage(c, &expected);
        drop_field(c, expected.w, 1);
        drop_field(c, (real *)around.pool, POOL_BATCHES);
        parameters.riemann = parameters.riemann == RIEMANN_HLLD ? RIEMANN_HLLC : parameters.riemann;
        compare_stage(&hydro, &expected);
    }
}

static void check_lane_measures(const struct kernel_case *c, int lane,
                                const struct cell_measures *found)
{
    const struct scheme *scheme = &c->scheme;
    const struct plain_cell cell = cell_of(c, (real *)around.pool, lane);
    double kinetic = 0.0, magnetic = 0.0, interior = 0.0, density = INFINITY, pressure = INFINITY;
    struct plain_point points[MAX_POINTS];
    for (int q = 0, count = plain_points(&scheme->basis, -1, points); q < count; q++) {
        const struct plain_state s = plain_evaluate(scheme, &cell, points[q].xi);
        for (int j = 0; j < 3; j++) {
            kinetic += 0.5 * points[q].weight * s.u[MOM_X + j] * s.u[MOM_X + j] / s.u[RHO];
            magnetic += 0.5 * points[q].weight * s.u[B_X + j] * s.u[B_X + j];
        }
        interior += points[q].weight * fabs(plain_divergence(scheme, &cell, points[q].xi)) * 2.0 /
                    CELL_SIZE;
        density = fmin(density, s.u[RHO]);
        pressure = fmin(pressure, plain_pressure(s, scheme->eos));
    }
    static struct face_sample samples[MAX_FACES * MAX_SUBFACES * MAX_FACE_POINTS];
    double jumps = 0.0, outflow = 0.0;
    for (const struct face_sample *s = samples, *end = s + sample_faces(c, lane, samples); s < end;
         s++) {
        jumps += s->weight * fabs(s->solved.normal_field - s->own.u[B_X + s->axis]) / CELL_SIZE;
        outflow += s->weight * s->outwards * s->solved.normal_field / CELL_SIZE;
    }
    assert_near(found->kinetic[lane], kinetic, 1e-12);
    assert_near(found->magnetic[lane], magnetic, 1e-12);
    assert_near(found->min_density[lane], density, 1e-12);
    assert_near(found->min_pressure[lane], pressure, 1e-12);
    assert_near(found->interior_divergence[lane], interior, 1e-12);
    assert_near(found->jump_divergence[lane], jumps, 1e-12);
    assert_near(found->signed_divergence[lane], outflow, 1e-12);
}

static void check_measures(struct kernel_case *c)
{
    fill_surroundings(c, true);
    struct cell_batch cells = solve_faces(c, c->kernels->face_jumps);
    struct cell_measures found;
    c->kernels->measure(&c->scheme, &cells, &found);
    cells = solve_faces(c, c->kernels->face_fluxes);
    double divergence[MAX_LANES];
    advance(c, &cells, NULL, 0, divergence);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        check_lane_measures(c, lane, &found);
        if (!scheme_cleans(&c->scheme))
            assert_near(divergence[lane], found.signed_divergence[lane], 1e-12);
    }
}

static void check_traces(struct kernel_case *c)
{
    const struct basis *basis = &c->scheme.basis;
    const struct layout trace_layout = {c->layout.lanes, scheme_trace_size(&c->scheme)};
    fill_surroundings(c, false);
    for (int face = 0; face < 2 * basis->dimensions; face++) {
        static struct batch traces;
        int64_t cells[MAX_LANES];
        for (int lane = 0; lane < c->layout.lanes; lane++) /* as ghosts, to cover those too */
            cells[lane] = ~layout_cell_offset(c->layout, around.neighbour[face][0][lane]);
        c->kernels->take_traces(&c->scheme, (struct cell_arrays){NULL, (real *)around.pool}, cells,
                                face, traces.w);
        for (int lane = 0; lane < c->layout.lanes; lane++) {
            struct plain_cell trace, flat = {0};
            get_cell(trace_layout, traces.w, lane, trace.w);
            for (int w = 0; w < trace_layout.cell_size; w++)
                flat.w[w / basis->face_modes * basis->modes +
                       basis->flat_mode[face / 2][w % basis->face_modes]] = trace.w[w];
            double xi[3] = {0.3, -0.7, 0.9};
            xi[face / 2] = face % 2 ? 1.0 : -1.0;
            const struct plain_cell cell =
                cell_of(c, (real *)around.pool, around.neighbour[face][0][lane]);
            for (int row = 0; row < c->scheme.variables; row++)
                assert_near(plain_evaluate(&c->scheme, &flat, xi).u[row],
                            plain_evaluate(&c->scheme, &cell, xi).u[row], 1e-13);
        }
    }
}

static void check_points(struct kernel_case *c)
{
    static alignas(64) double values[MAX_ROWS * MAX_POINTS * MAX_LANES];
    static struct batch back;
    const int lanes = c->layout.lanes;
    struct plain_point points[MAX_POINTS];
    const int count = plain_points(&c->scheme.basis, -1, points);
    fill_surroundings(c, false);
    c->kernels->to_points(&c->scheme, around.pool[0].w, c->scheme.variables, values);
    c->kernels->to_modes(&c->scheme, values, c->scheme.variables, back.w);
    const struct plain_cell cell = cell_of(c, around.pool[0].w, 1);
    for (int q = 0; q < count; q++) {
        const struct plain_state s = plain_evaluate(&c->scheme, &cell, points[q].xi);
        for (int row = 0; row < c->scheme.variables; row++)
            assert_near(values[(row * count + q) * lanes + 1], s.u[row], 1e-13);
    }
    for (int w = 0; w < c->layout.cell_size * lanes; w++)
        assert_near(back.w[w], around.pool[0].w[w], 1e-13);
}

KERNEL_TEST(points_match_the_cell_and_give_it_back, check_points)
KERNEL_TEST(stage_matches_the_weak_form, check_stage)
KERNEL_TEST(the_thermal_energy_is_carried_and_worked_on, check_dual_stage)
KERNEL_TEST(hydrodynamics_is_mhd_with_no_field, check_hydrodynamics)
KERNEL_TEST(measures_match_their_definitions, check_measures)
KERNEL_TEST(traces_match_the_cell, check_traces)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fall_changes_the_velocity_alone),
        cmocka_unit_test(points_match_the_cell_and_give_it_back),
        cmocka_unit_test(stage_matches_the_weak_form),
        cmocka_unit_test(the_thermal_energy_is_carried_and_worked_on),
        cmocka_unit_test(hydrodynamics_is_mhd_with_no_field),
        cmocka_unit_test(measures_match_their_definitions),
        cmocka_unit_test(traces_match_the_cell),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
