#include "src/physics/potential/gradient.h"

#include <stdlib.h>

#include "src/dg/storage.h"
#include "src/problems/external_gravity.h"

/* The derivative at node r of the polynomial that is 1 at node q, and 0 at the other n - 1. */
static double lagrange_slope(int n, int q, int r)
{
    const double own = gauss_point(n, q).node, at = gauss_point(n, r).node;
    double sum = 0.0, product = 1.0;
    for (int k = 0; k < n; k++) {
        const double node = gauss_point(n, k).node;
        if (k == q)
            continue;
        sum += 1.0 / (own - node);
        product *= (k == r ? 1.0 : at - node) / (own - node);
    }
    return q == r ? sum : product;
}

/* That polynomial's share in the mode of some degree, or that of minus dx times its derivative. */
static double line_share(int n, int q, int degree, bool is_derivative)
{
    double sum = 0.0;
    for (int r = 0; r < n; r++)
        sum += gauss_point(n, r).weight * gauss_point(n, r).phi[degree] *
               (is_derivative ? -2.0 * lagrange_slope(n, q, r) : q == r);
    return sum;
}

/* `along` is the axis of the derivative, or -1. */
static double share_of(const struct gradient_rule *rule, int point, int mode, int along)
{
    const struct basis *basis = &rule->setup->scheme->basis;
    const int n = basis->order + 1;
    double share = 1.0;
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++) {
        const int degree = basis->degree[mode][axis];
        const bool has_axis = rule->axes >> axis & 1;
        share *= has_axis ? line_share(n, point % n, degree, axis == along) : degree == 0;
        point /= has_axis ? n : 1;
    }
    return share;
}

void gradient_rule_init(struct gradient_rule *rule, const struct setup *setup)
{
    const int modes = setup->scheme->basis.modes, n = setup->scheme->basis.order + 1;
    *rule = (struct gradient_rule){setup, external_axes(setup), .points = 1, .size = modes};
    for (unsigned left = rule->axes; left; left &= left - 1) {
        rule->points *= n;
        rule->size += modes;
    }
    rule->offset = allocate(rule->points, sizeof *rule->offset);
    double *share = rule->shares = allocate((int64_t)rule->points * rule->size, sizeof *share);
    for (int q = 0; q < rule->points; q++) {
        for (unsigned left = rule->axes, rest = (unsigned)q; left;
             left &= left - 1, rest /= (unsigned)n)
            rule->offset[q][__builtin_ctz(left)] = 0.5 * gauss_point(n, (int)rest % n).node;
        for (int along = -1; along < MAX_DIMENSIONS; along++)
            for (int m = 0; (along < 0 || rule->axes >> along & 1) && m < modes; m++)
                *share++ = share_of(rule, q, m, along);
    }
}

void gradient_rule_free(struct gradient_rule *rule)
{
    free(rule->offset);
    free(rule->shares);
}

bool gradient_project(const struct gradient_rule *rule, struct leaf leaf, double time,
                      double *restrict result)
{
    const double size = grid_cell_size(rule->setup->grid, leaf.level);
    double centre[MAX_DIMENSIONS], x[MAX_SAMPLES][MAX_DIMENSIONS], values[MAX_SAMPLES];
    leaf_centre(rule->setup->grid, leaf, centre);
    for (int q = 0; q < rule->points; q++)
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            x[q][axis] = centre[axis] + size * rule->offset[q][axis];
    formulas_gravity(rule->setup->formulas, rule->points, x, time, values);
    memset(result, 0, (size_t)rule->size * sizeof *result);
    for (int q = 0; q < rule->points; q++)
        if (!isfinite(values[q]))
            return false;
    for (int64_t q = 1; q < rule->points; q++) { /* in differences, so a constant adds no noise */
        const double rise = values[q] - values[0], *share = rule->shares + q * rule->size;
#pragma omp simd
        for (int w = 0; w < rule->size; w++)
            result[w] += rise * share[w];
    }
    result[0] += values[0];
    return true;
}

void gradient_put(const struct gradient_rule *rule, const struct domain *domain,
                  const double *result, int lane, struct stored *pattern)
{
    const struct scheme *scheme = domain->scheme;
    const double unit = scheme->units.speed * scheme->units.speed;
    for (int64_t w = 0; w < rule->size - scheme->basis.modes; w++)
        storage_put_in(scheme, pattern, w * domain->layout.lanes + lane, unit,
                       result[scheme->basis.modes + w]);
}
