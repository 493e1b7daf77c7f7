/* Control points, against the plain sums of Legendre's and Bernstein's polynomials. */
#include <math.h>

#include "src/dg/hull.h"
#include "tests/unit/support.h"

static double plain_value(const struct basis *basis, const double *coefficients, const double *x)
{
    const double phi[][MAX_ORDER] = {LEGENDRE_VALUES(x[0]), LEGENDRE_VALUES(x[1]),
                                     LEGENDRE_VALUES(x[2])};
    double value = 0.0;
    for (int m = 0; m < basis->modes; m++)
        value += coefficients[m] * phi[0][basis->degree[m][0]] * phi[1][basis->degree[m][1]] *
                 phi[2][basis->degree[m][2]];
    return value;
}

/* The fraction of one control point along an axis, at a place from 0 to 1 across the hull. */
static double bernstein(int degree, int node, double place)
{
    const int part = (int)(place * HULL_PARTS), k = node - part * degree;
    const double s = place * HULL_PARTS - part;
    return k < 0 || k > degree ? 0.0
                               : tgamma(degree + 1) / (tgamma(k + 1) * tgamma(degree - k + 1)) *
                                     pow(s, k) * pow(1.0 - s, degree - k);
}

static void check(const struct basis *basis, double extent)
{
    const struct hull hull = hull_of(basis, extent);
    double coefficients[MAX_MODES] = {0}, control[MAX_HULL_POINTS];
    for (int m = 0; m < basis->modes; m++)
        coefficients[m] = sin(m * m + 1.0);
    const double low = coefficients[0] - 0.1, high = coefficients[0] + 0.2;
    const double factor = hull_confine(&hull, coefficients, low, high);
    hull_evaluate(&hull, &hull.control, coefficients, control);
    double room = INFINITY;
    for (int n = 0; n < hull.points; n++)
        room = fmin(room, fmin(control[n] - low, high - control[n]));
    assert_true(basis->order == 1 ? factor == 1.0 : fabs(room) < 1e-14);
    for (int trial = 1; trial < 20; trial++) {
        double place[MAX_DIMENSIONS], x[MAX_DIMENSIONS], sum = 0.0;
        for (int a = 0; a < MAX_DIMENSIONS; a++) {
            place[a] = fmod(trial * sqrt(2.0 + a * a), 1.0);
            x[a] = extent * (2.0 * place[a] - 1.0);
        }
        for (int n = 0; n < hull.points; n++) {
            double share = 1.0;
            for (int a = 0, rest = n; a < MAX_DIMENSIONS; a++, rest /= hull.control.count)
                if (a < basis->dimensions)
                    share *= bernstein(basis->order - 1, rest % hull.control.count, place[a]);
            sum += share * control[n];
        }
        assert_true(fabs(sum - plain_value(basis, coefficients, x)) < 1e-13);
    }
}

static void values_are_means_of_control_points_that_just_fit(void **state)
{
    (void)state;
    static struct basis basis;
    for (int dimensions = 1; dimensions <= MAX_DIMENSIONS; dimensions++)
        for (int order = 1; order <= MAX_ORDER; order++) {
            basis_init(&basis, dimensions, order);
            check(&basis, 1.0);
            check(&basis, 2.0 / 3.0);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_are_means_of_control_points_that_just_fit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
