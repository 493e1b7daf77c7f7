/* Prolongation, restriction and the smoothness indicator. */
#include "tests/unit/batches.h"

static struct batch parents, result, children[MAX_CHILDREN];

static void list_offsets(const struct kernel_case *c, int64_t *cells)
{
    for (int cell = 0; cell < MAX_CHILDREN * c->layout.lanes; cell++)
        cells[cell] = layout_cell_offset(c->layout, cell);
}

static void fill(struct kernel_case *c, real *batches, int cells, double roughness)
{
    for (int cell = 0; cell < cells; cell++) {
        const struct plain_cell coefficients = random_cell(c, random_state(c), roughness);
        put_cell(c->layout, batches, cell, coefficients.w);
    }
}

static void apply(const struct kernel_case *c, transfer_kernel *kernel, const void *from, void *to)
{
    int64_t cells[MAX_CHILDREN * MAX_LANES];
    list_offsets(c, cells);
    kernel(&c->scheme, (struct cell_arrays){from, NULL}, cells, to);
}

static struct plain_cell child_of(const struct kernel_case *c, int child, int lane)
{
    return cell_of(c, (real *)children, child * c->layout.lanes + lane);
}

static void place_in_parent(int child, const double xi[3], double in_parent[3])
{
    for (int axis = 0; axis < 3; axis++)
        in_parent[axis] = 0.5 * xi[axis] + (child >> axis & 1 ? 0.5 : -0.5);
}

static void check_split_and_merge(struct kernel_case *c)
{
    fill(c, parents.w, c->layout.lanes, 0.03);
    apply(c, c->kernels->prolong, &parents, children);
    for (int lane = 0; lane < c->layout.lanes; lane++)
        for (int child = 0; child < 1 << c->scheme.basis.dimensions; child++) {
            const struct plain_cell parent = cell_of(c, parents.w, lane),
                                    own = child_of(c, child, lane);
            const double xi[3] = {0.8, -0.3, 0.55};
            double in_parent[3];
            place_in_parent(child, xi, in_parent);
            for (int row = 0; row < c->scheme.variables; row++)
                assert_near(plain_evaluate(&c->scheme, &own, xi).u[row],
                            plain_evaluate(&c->scheme, &parent, in_parent).u[row], 1e-13);
        }
    static alignas(64) real means[MAX_CHILDREN * MAX_ROWS * MAX_LANES];
    c->kernels->child_means(&c->scheme, parents.w, means);
    for (ptrdiff_t n = 0; n < c->scheme.variables << c->scheme.basis.dimensions; n++)
        assert_near(means[n * c->layout.lanes],
                    ((real *)children)[n * c->scheme.basis.modes * c->layout.lanes], 1e-14);
    apply(c, c->kernels->coarsen, children, &result);
    for (int w = 0; w < c->layout.cell_size * c->layout.lanes; w++)
        assert_near(result.w[w], parents.w[w], 2e-14);
}

static void check_restriction(struct kernel_case *c)
{
    const struct basis *basis = &c->scheme.basis;
    const int count = 1 << basis->dimensions;
    struct plain_point points[MAX_POINTS];
    plain_points(basis, -1, points);
    fill(c, (real *)children, count * c->layout.lanes, 1.0);
    apply(c, c->kernels->coarsen, children, &result);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        struct plain_cell parent = {0};
        for (int n = 0; n < count * basis->points; n++) {
            const struct plain_cell own = child_of(c, n / basis->points, lane);
            const struct plain_point point = points[n % basis->points];
            const struct plain_state s = plain_evaluate(&c->scheme, &own, point.xi);
            double in_parent[3];
            place_in_parent(n / basis->points, point.xi, in_parent);
            for (int m = 0; m < basis->modes; m++) {
                const double test = point.weight / count * plain_mode(basis, m, in_parent, -1);
                for (int row = 0; row < c->scheme.variables; row++)
                    parent.w[row * basis->modes + m] += test * s.u[row];
            }
        }
        put_cell(c->layout, parents.w, lane, parent.w);
    }
    if (c->scheme.solenoidal)
        c->kernels->remove_divergence(&c->scheme, parents.w);
    for (int w = 0; w < c->layout.cell_size * c->layout.lanes; w++)
        assert_near(result.w[w], parents.w[w], 1e-12);
}

static void check_wild_parents(struct kernel_case *c)
{
    const int count = 1 << c->scheme.basis.dimensions;
    fill(c, parents.w, c->layout.lanes, 300.0);
    apply(c, c->kernels->prolong, &parents, children);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const struct plain_cell parent = cell_of(c, parents.w, lane);
        struct plain_state rest = plain_mean(&c->scheme, &parent);
        const double density = rest.u[RHO], pressure = plain_pressure(rest, c->scheme.eos);
        for (int child = 0; child < count; child++) {
            const struct plain_cell own = child_of(c, child, lane);
            const struct plain_state mean = plain_mean(&c->scheme, &own);
            assert_true(mean.u[RHO] > 0.0999 * density);
            assert_true(plain_pressure(mean, c->scheme.eos) > 0.0999 * pressure);
            if (c->scheme.solenoidal)
                assert_near(plain_divergence(&c->scheme, &own, (double[]){0.1, 0.7, -0.9}), 0.0,
                            1e-12);
            for (int row = 0; row < c->scheme.variables; row++)
                rest.u[row] -= mean.u[row] / count;
        }
        for (int row = 0; row < c->scheme.variables; row++)
            assert_near(rest.u[row], 0.0, 1e-13);
    }
}

/* S along one axis, differentiating by projection at the Gauss points, one order at a time. */
static double plain_smoothness(const struct basis *basis, const double *coefficients, int axis)
{
    struct plain_point points[MAX_POINTS];
    plain_points(basis, -1, points);
    double modes[2][MAX_MODES] = {{0}}, sum = 0.0;
    for (int m = 0; m < basis->modes; m++)
        modes[0][m] = coefficients[m];
    for (int k = 1; k < basis->order; k++) {
        double *from = modes[(k - 1) % 2], *to = modes[k % 2];
        for (int m = 0; m < basis->modes; m++)
            to[m] = 0.0;
        for (int q = 0; q < basis->points; q++) {
            double derivative = 0.0;
            for (int m = 0; m < basis->modes; m++)
                derivative += from[m] * plain_mode(basis, m, points[q].xi, axis);
            for (int m = 0; m < basis->modes; m++)
                to[m] += points[q].weight * derivative * plain_mode(basis, m, points[q].xi, -1);
            sum += pow(2.0, 2 * k - 1) * points[q].weight * derivative * derivative;
        }
    }
    return sum;
}

static void check_smoothness(struct kernel_case *c)
{
    const struct basis *basis = &c->scheme.basis;
    const double units[MAX_ROWS] = {[RHO] = UNIT_IS_CELL_MEAN, [B_Z] = 0.9};
    double found[MAX_LANES];
    fill(c, parents.w, c->layout.lanes, 1.0);
    c->kernels->smoothness(&c->scheme, parents.w, units, found);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const struct plain_cell cell = cell_of(c, parents.w, lane);
        double expected = 0.0;
        for (int axis = 0; axis < basis->dimensions; axis++) {
            expected =
                fmax(expected, plain_smoothness(basis, cell.w, axis) / (cell.w[0] * cell.w[0]));
            expected =
                fmax(expected,
                     plain_smoothness(basis, &cell.w[(ptrdiff_t)B_Z * basis->modes], axis) / 0.81);
        }
        assert_near(found[lane], expected, 1e-10 * expected);
    }
}

KERNEL_TEST(splitting_is_exact_and_merging_undoes_it, check_split_and_merge)
KERNEL_TEST(merging_is_the_l2_projection, check_restriction)
KERNEL_TEST(children_of_wild_parents_are_admissible_and_conserve, check_wild_parents)
KERNEL_TEST(smoothness_matches_its_definition, check_smoothness)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(splitting_is_exact_and_merging_undoes_it),
        cmocka_unit_test(merging_is_the_l2_projection),
        cmocka_unit_test(children_of_wild_parents_are_admissible_and_conserve),
        cmocka_unit_test(smoothness_matches_its_definition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
