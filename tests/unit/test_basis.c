/* The quadrature, the basis and the divergence-free projection. */
#include <string.h>

#include "tests/unit/batches.h"

static void gauss_rules_integrate_polynomials(void **unused)
{
    (void)unused;
    for (int n = 1; n <= MAX_GAUSS_POINTS; n++)
        for (int power = 0; power < 2 * n; power++) {
            double mean = 0.0;
            for (int q = 0; q < n; q++)
                mean += gauss_point(n, q).weight * pow(gauss_point(n, q).node, power);
            assert_near(mean, power % 2 ? 0.0 : 1.0 / (power + 1), 1e-15);
        }
}

static void tabulated_modes_are_orthonormal(void **unused)
{
    (void)unused;
    for (int i = 0; i < MAX_ORDER; i++)
        for (int j = 0; j < MAX_ORDER; j++) {
            double mean = 0.0;
            for (int q = 0; q < MAX_ORDER; q++) {
                const struct gauss_point point = gauss_point(MAX_ORDER, q);
                mean += point.weight * point.phi[i] * point.phi[j];
            }
            assert_near(mean, i == j, 1e-14);
        }
}

/* The trace of a projector is the dimension of its range: table A1 of Guillet et al. (2019). */
static void check_subspace_dimension(struct kernel_case *c)
{
    static const int expected[2][5] = {{2, 5, 9, 14, 20}, {3, 11, 26, 50, 85}};
    const struct basis *basis = &c->scheme.basis;
    if (basis->dimensions == 1 || basis->order > 5)
        return;
    double trace = 0.0;
    for (int w = B_X * basis->modes; w < (B_X + basis->dimensions) * basis->modes; w++) {
        static struct batch batch;
        memset(&batch, 0, sizeof batch);
        double *weight = &batch.w[(ptrdiff_t)w * c->layout.lanes];
        *weight = 1.0;
        c->kernels->remove_divergence(&c->scheme, batch.w);
        trace += *weight;
    }
    assert_near(trace, expected[basis->dimensions - 2][basis->order - 1], 1e-12);
}

static void check_projection(struct kernel_case *c)
{
    static struct batch batch, original;
    c->scheme.solenoidal = false;
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const struct plain_cell cell = random_cell(c, random_state(c), 10.0);
        layout_put_cell(c->layout, original.w, lane, cell.w);
    }
    batch = original;
    c->kernels->remove_divergence(&c->scheme, batch.w);
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const struct plain_cell before = cell_of(c, original.w, lane),
                                after = cell_of(c, batch.w, lane);
        double xi[3];
        for (int axis = 0; axis < 3; axis++)
            xi[axis] = random_between(&c->seed, -1.0, 1.0);
        assert_near(plain_divergence(&c->scheme, &after, xi), 0.0, 1e-13);
        double overlap = 0.0; /* what is removed is orthogonal to what remains */
        for (int w = 0; w < c->layout.cell_size; w++)
            overlap += (before.w[w] - after.w[w]) * after.w[w];
        assert_near(overlap, 0.0, 1e-13);
    }
}

KERNEL_TEST(divergence_free_space_has_its_dimension, check_subspace_dimension)
KERNEL_TEST(projection_is_orthogonal_and_divergence_free, check_projection)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gauss_rules_integrate_polynomials),
        cmocka_unit_test(tabulated_modes_are_orthonormal),
        cmocka_unit_test(divergence_free_space_has_its_dimension),
        cmocka_unit_test(projection_is_orthogonal_and_divergence_free),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
