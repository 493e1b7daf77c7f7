/* The kernels between levels that take their own steps. */
#include <string.h>

#include "tests/unit/batches.h"

static struct batch cells, traces[MAX_SUBFACES], ghosts, slopes, densities, result;

static const double POINT[3] = {0.8, -0.3, 0.55};

static void fill(struct kernel_case *c, double roughness, int64_t *offsets)
{
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const struct plain_cell cell = random_cell(c, random_state(c), roughness);
        put_cell(c->layout, cells.w, lane, cell.w);
        offsets[lane] = lane;
    }
}

static void fill_randomly(struct kernel_case *c, real *numbers, int vectors)
{
    for (int n = 0; n < vectors * c->layout.lanes; n++)
        numbers[n] = (real)random_between(&c->seed, -1.0, 1.0);
}

/* Where a point of a subface, or with a negative one of the whole face, lies in the coarse cell. */
static void place_on_face(int face, int subface, double xi[3])
{
    memcpy(xi, POINT, sizeof POINT);
    for (int which = 0; subface >= 0 && which < 2; which++) {
        const int axis = tangent_axis(face_axis(face), which);
        xi[axis] = 0.5 * xi[axis] + (subface >> which & 1 ? 0.5 : -0.5);
    }
    xi[face_axis(face)] = face_side(face) == LOW ? -1.0 : 1.0;
}

static double derivative_at(const struct scheme *scheme, const struct plain_cell *cell, int row,
                            const double xi[3], int axis)
{
    double sum = 0.0;
    for (int m = 0; m < scheme->basis.modes; m++)
        sum += cell->w[row * scheme->basis.modes + m] * plain_mode(&scheme->basis, m, xi, axis);
    return sum;
}

static void split(struct kernel_case *c, int face, const int32_t *numbers)
{
    memset(&ghosts, 0, sizeof ghosts);
    memset(&slopes, 0, sizeof slopes);
    c->kernels->split_traces(&c->scheme, face_axis(face), &result, numbers, &ghosts, &slopes,
                             &densities);
}

static void check_ghosts(struct kernel_case *c)
{
    const struct scheme *scheme = &c->scheme;
    const int face = random_below(&c->seed, 2 * scheme->basis.dimensions),
              parts = scheme->basis.subfaces;
    int64_t offsets[MAX_LANES];
    int32_t numbers[MAX_LANES];
    c->scheme.diffuses = scheme->basis.order > 1;
    fill(c, 1.0, offsets);
    c->kernels->take_traces(scheme, (struct cell_arrays){&cells, NULL}, offsets, face, &result);
    for (int lane = 0; lane < c->layout.lanes; lane++)
        numbers[lane] = lane % 3 == 1 ? ~random_below(&c->seed, c->layout.lanes)
                                      : random_below(&c->seed, parts * c->layout.lanes);
    split(c, face, numbers);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const int n = numbers[lane];
        const struct plain_cell cell = cell_of(c, cells.w, n < 0 ? ~n : n / parts);
        const struct plain_cell ghost = cell_of(c, ghosts.w, lane),
                                sloped = cell_of(c, slopes.w, lane);
        double xi[3];
        place_on_face(face, n < 0 ? -1 : n % parts, xi);
        for (int row = 0; row < scheme->variables; row++) {
            assert_near(plain_evaluate(scheme, &ghost, POINT).u[row],
                        plain_evaluate(scheme, &cell, xi).u[row], 1e-12);
            if (scheme->diffuses)
                assert_near(derivative_at(scheme, &sloped, row, POINT, face_axis(face)),
                            (n < 0 ? 1.0 : 0.5) *
                                derivative_at(scheme, &cell, row, xi, face_axis(face)),
                            1e-11);
        }
        if (scheme_bounds_contacts(scheme))
            assert_near(densities.w[lane], cell.w[0], 0.0);
    }
}

/* The children of a cell show its own trace. */
static void check_joined_traces(struct kernel_case *c)
{
    static struct batch children[MAX_CHILDREN];
    const struct scheme *scheme = &c->scheme;
    const int face = random_below(&c->seed, 2 * scheme->basis.dimensions);
    const ptrdiff_t lanes = c->layout.lanes;
    int64_t offsets[MAX_LANES];
    c->scheme.diffuses = scheme->basis.order > 1;
    fill(c, 0.03, offsets);
    c->kernels->prolong(scheme, (struct cell_arrays){&cells, NULL}, offsets, children);
    for (int sub = 0; sub < scheme->basis.subfaces; sub++) {
        const int axis = face_axis(face);
        const int child = (int)face_side(face) << axis | (sub & 1) << tangent_axis(axis, 0) |
                          (sub >> 1) << tangent_axis(axis, 1);
        const real *batch = (real *)children + layout_batch_offset(c->layout, child);
        c->kernels->take_traces(scheme, (struct cell_arrays){batch, NULL}, offsets, face,
                                (real *)traces + sub * lanes * scheme_halo_buffer_size(scheme));
    }
    c->kernels->join_traces(scheme, traces, &result);
    c->kernels->take_traces(scheme, (struct cell_arrays){&cells, NULL}, offsets, face, &ghosts);
    for (ptrdiff_t n = 0; n < lanes * (scheme_trace_size(scheme) + scheme_slope_size(scheme)); n++)
        assert_near(result.w[n], ghosts.w[n], 1e-12);
}

static void check_lower_traces(struct kernel_case *c)
{
    const struct scheme *scheme = &c->scheme;
    const struct basis *basis = &scheme->basis;
    const int face = random_below(&c->seed, 2 * basis->dimensions);
    int64_t offsets[MAX_LANES];
    int32_t numbers[MAX_LANES];
    fill(c, 1.0, offsets);
    c->kernels->take_lower_traces(scheme, &cells, offsets, face, traces, &result);
    c->kernels->take_traces(scheme, (struct cell_arrays){&cells, NULL}, offsets, face, &traces[1]);
    assert_memory_equal(traces, &traces[1],
                        sizeof(real) * (size_t)(c->layout.lanes * scheme_trace_size(scheme)));
    for (int lane = 0; lane < c->layout.lanes; lane++)
        numbers[lane] = ~lane;
    split(c, face, numbers);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        struct plain_cell cell = cell_of(c, cells.w, lane);
        const struct plain_cell ghost = cell_of(c, ghosts.w, lane);
        for (int w = 0; w < c->layout.cell_size; w++) {
            const int *degree = basis->degree[w % basis->modes];
            cell.w[w] *= degree[0] + degree[1] + degree[2] < basis->order - 1;
        }
        double xi[3];
        place_on_face(face, -1, xi);
        for (int row = 0; row < scheme->variables; row++)
            assert_near(plain_evaluate(scheme, &ghost, POINT).u[row],
                        plain_evaluate(scheme, &cell, xi).u[row], 1e-12);
    }
}

/* In lane 0 the leaf loses half of its gas, and elsewhere a hundredth. */
static void check_prediction(struct kernel_case *c)
{
    const struct scheme *scheme = &c->scheme;
    const int lanes = c->layout.lanes, count = lanes * scheme_trace_size(scheme);
    int64_t offsets[MAX_LANES];
    fill(c, 1e-4, offsets);
    c->kernels->take_traces(scheme, (struct cell_arrays){&cells, NULL}, offsets, 0, traces);
    for (int n = 0; n < count; n++) {
        traces[1].w[n] = (real)1.2 * traces[0].w[n];
        traces[2].w[n] = (real)(n % lanes == 0 ? 0.6 : 1.19) * traces[0].w[n];
    }
    c->kernels->predict_traces(scheme, traces, &traces[1], &traces[2], &result);
    for (int n = 0; n < count; n++)
        assert_near(result.w[n],
                    (n % lanes != 0 ? 0.99 : n / lanes % scheme->basis.face_modes == 0) *
                        traces[0].w[n],
                    1e-13);
}

/* The gas falls to a half at one end of the face, and nothing changes but in lane 0. */
static void check_steep_prediction(struct kernel_case *c)
{
    struct scheme *scheme = &c->scheme;
    const int lanes = c->layout.lanes, count = lanes * scheme_trace_size(scheme);
    const int modes = scheme->basis.face_modes;
    int64_t offsets[MAX_LANES];
    fill(c, 1e-4, offsets);
    c->kernels->take_traces(scheme, (struct cell_arrays){&cells, NULL}, offsets, 0, traces);
    for (int n = 0; n < count; n++) {
        const int mode = n / lanes % modes, row = n / lanes / modes;
        const bool is_field = scheme->equations.has_field && row >= B_X && row <= B_Z;
        traces[0].w[n] = is_field || mode > 1 ? 0
                         : mode == 1          ? (real)0.3 * traces[0].w[n - lanes]
                                              : traces[0].w[n];
        traces[1].w[n] = (real)(n % lanes == 0 ? 0.6 : 1.0) * traces[0].w[n];
    }
    for (int is_stratified = 0; modes > 1 && is_stratified < 2; is_stratified++) {
        scheme->is_stratified = is_stratified;
        c->kernels->predict_traces(scheme, traces, traces, &traces[1], &result);
        for (int n = 0; n < count; n++)
            assert_near(result.w[n],
                        n / lanes % modes == 0 || (is_stratified && n % lanes != 0) ? traces[0].w[n]
                                                                                    : 0.0,
                        1e-13);
    }
}

static void check_blend(struct kernel_case *c)
{
    const int size = scheme_halo_buffer_size(&c->scheme);
    for (int n = 0; n < BLENDED; n++)
        fill_randomly(c, traces[n].w, size);
    c->kernels->blend_traces(&c->scheme, (const void *[]){traces, &traces[1], &traces[2]},
                             (double[]){0.5, 0.3, 0.2}, &result);
    for (int n = 0; n < size * c->layout.lanes; n++)
        assert_near(result.w[n], 0.5 * traces[0].w[n] + 0.3 * traces[1].w[n] + 0.2 * traces[2].w[n],
                    1e-14);
}

/* One row of a lane's flux at a point, from so many `modes` of the face. */
static double flux_at(const struct kernel_case *c, const real *record, int modes, int row, int lane,
                      int axis, const double xi[3])
{
    const struct basis *basis = &c->scheme.basis;
    double sum = 0.0;
    for (int f = 0; f < modes; f++)
        sum += record[(row * modes + f) * c->layout.lanes + lane] *
               plain_mode(basis, basis->flat_mode[axis][f], xi, -1);
    return sum;
}

/* The integral over the face of a mode of the cell times the fine fluxes less the coarse one. */
static double plain_excess(const struct kernel_case *c, int face, int row, int mode, int lane)
{
    const struct basis *basis = &c->scheme.basis;
    const int axis = face_axis(face);
    struct plain_point points[MAX_POINTS];
    plain_points(basis, -1, points);
    double sum = 0.0;
    for (int n = 0; n < basis->subfaces * basis->points; n++) {
        const struct plain_point point = points[n % basis->points];
        const int sub = n / basis->points;
        double xi[3] = {0};
        for (int which = 0; which < 2; which++) {
            const int along = tangent_axis(axis, which);
            xi[along] = 0.5 * point.xi[along] + (sub >> which & 1 ? 0.5 : -0.5);
        }
        xi[axis] = face_side(face) == LOW ? -1.0 : 1.0;
        sum += point.weight / basis->subfaces * plain_mode(basis, mode, xi, -1) *
               (flux_at(c, traces[sub].w, basis->face_modes, row, lane, axis, point.xi) -
                flux_at(c, slopes.w, basis->face_modes, row, lane, axis, xi));
    }
    return sum;
}

static void tally(const struct kernel_case *c, const real *records, int face, real *sum)
{
    int32_t offsets[MAX_FACES * MAX_LANES];
    for (int n = 0; n < MAX_FACES * MAX_LANES; n++)
        offsets[n] = n % c->layout.lanes;
    const struct cell_batch batch = {.records = records, .record_offsets = offsets};
    c->kernels->tally_flux(&c->scheme, &batch, face, 0.2, true, sum);
    c->kernels->tally_flux(&c->scheme, &batch, face, 0.1, false, sum);
}

static void check_reflux(struct kernel_case *c)
{
    const struct scheme *scheme = &c->scheme;
    const struct basis *basis = &scheme->basis;
    const int face = random_below(&c->seed, 2 * basis->dimensions), lanes = c->layout.lanes;
    const ptrdiff_t size = (ptrdiff_t)scheme_tally_size(scheme) * lanes;
    static struct batch tallies[MAX_SUBFACES];
    int64_t offsets[MAX_SUBFACES * MAX_LANES];
    if (basis->order == 1 || basis->order > 4)
        return;
    for (int sub = 0; sub < basis->subfaces; sub++) {
        fill_randomly(c, traces[sub].w, scheme_flux_size(scheme));
        tally(c, traces[sub].w, face, (real *)tallies + sub * size);
        for (int lane = 0; lane < lanes; lane++)
            offsets[sub * lanes + lane] = sub * size + lane;
    }
    c->kernels->join_fluxes(scheme, tallies, offsets, &ghosts);
    fill_randomly(c, slopes.w, scheme_flux_size(scheme));
    tally(c, slopes.w, face, densities.w);
    memset(&result, 0, sizeof result);
    result.w[lanes - 1] = 10.0;
    const double gain = 0.6 * plain_excess(c, face, RHO, 0, lanes - 1) / (0.02 * 10.0);
    c->kernels->reflux(scheme, &(struct stage_parameters){.cleaning_speed = 3.0},
                       &(struct refluxing){face, ~1U & ((1U << lanes) - 1), &densities, &ghosts,
                                           offsets, cell_sizes(0.5)},
                       &result);
    for (int w = 0; w < c->layout.cell_size; w++) {
        const int row = w / basis->modes, mode = w % basis->modes,
                  carried = row - scheme_gas_rows(scheme);
        const double factor = (face_side(face) == LOW ? 0.3 : -0.3) / 0.5 *
                              (scheme_cleans(scheme) && row == scheme_psi_row(scheme) ? 9.0 : 1.0);
        const double share = mode == 0 ? 1.0 : 1.0 / (1.0 + gain * gain);
        const int of_flux = carried < 0 ? row : scheme_flux_rows(scheme) + carried;
        assert_near(result.w[(ptrdiff_t)w * lanes], 0.0, 0.0);
        assert_near(result.w[w * lanes + lanes - 1] - (w == 0 ? 10.0 : 0.0),
                    mode < basis->divergence_modes
                        ? share * factor * plain_excess(c, face, of_flux, mode, lanes - 1)
                        : 0.0,
                    1e-12);
    }
}

KERNEL_TEST(a_ghost_shows_its_part_of_the_trace, check_ghosts)
KERNEL_TEST(the_traces_of_children_join_into_their_parents, check_joined_traces)
KERNEL_TEST(lower_traces_lack_the_highest_degree, check_lower_traces)
KERNEL_TEST(a_prediction_follows_the_leaf_unless_that_empties_it, check_prediction)
KERNEL_TEST(only_gravity_lets_a_prediction_be_steep, check_steep_prediction)
KERNEL_TEST(a_blend_is_the_weighted_sum, check_blend)
KERNEL_TEST(a_leaf_takes_the_fine_fluxes_for_its_own, check_reflux)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ghost_shows_its_part_of_the_trace),
        cmocka_unit_test(the_traces_of_children_join_into_their_parents),
        cmocka_unit_test(lower_traces_lack_the_highest_degree),
        cmocka_unit_test(a_prediction_follows_the_leaf_unless_that_empties_it),
        cmocka_unit_test(only_gravity_lets_a_prediction_be_steep),
        cmocka_unit_test(a_blend_is_the_weighted_sum),
        cmocka_unit_test(a_leaf_takes_the_fine_fluxes_for_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
