#include "src/dg/hull.h"

#include <math.h>

/* The blossom of phi_i, with `highs` of its arguments at `high` and the others at `low`. These run
 * from 0 to 1 across the cell, where P_i has Bernstein's coefficients (-1)^(i - k) (i choose k). */
static double blossom(int degree, int i, int highs, double low, double high)
{
    double values[MAX_ORDER] = {i % 2 ? -1.0 : 1.0};
    for (int k = 1; k <= i; k++)
        values[k] = -values[k - 1] * (i - k + 1) / k;
    for (int n = i + 1; n <= degree; n++) /* raises their degree */
        for (int k = n; k > 0; k--)
            values[k] = (k * values[k - 1] + (n - k) * values[k]) / n;
    for (int n = 0; n < degree; n++) { /* de Casteljau */
        const double end = n < highs ? high : low;
        for (int k = 0; k < degree - n; k++)
            values[k] = (1.0 - end) * values[k] + end * values[k + 1];
    }
    return sqrt(2.0 * i + 1.0) * values[0];
}

struct hull hull_of(const struct basis *basis, double extent)
{
    const int degree = basis->order - 1;
    struct hull hull = {basis, {.count = basis->order}, {.count = HULL_PARTS * degree + 1}, 1, {0}};
    double peak[MAX_ORDER] = {0};
    for (int i = 0; i <= degree; i++) {
        for (int q = 0; q <= degree; q++)
            hull.gauss.phi[q][i] = gauss_point(basis->order, q).phi[i];
        for (int n = 0; n < hull.control.count; n++) {
            const int part = degree ? n / degree : 0;
            const double low = 0.5 + extent * ((double)part / HULL_PARTS - 0.5);
            hull.control.phi[n][i] =
                i ? blossom(degree, i, n - part * degree, low, low + extent / HULL_PARTS) : 1.0;
            peak[i] = fmax(peak[i], fabs(hull.control.phi[n][i]));
        }
    }
    for (int axis = 0; axis < basis->dimensions; axis++)
        hull.points *= hull.control.count;
    for (int m = 0; m < basis->modes; m++)
        hull.peak[m] =
            peak[basis->degree[m][0]] * peak[basis->degree[m][1]] * peak[basis->degree[m][2]];
    return hull;
}

static inline double series(const double *coefficients, int terms, const double *phi)
{
    double value = coefficients[0];
    for (int i = 1; i < terms; i++)
        value += coefficients[i] * phi[i];
    return value;
}

int hull_evaluate(const struct hull *hull, const struct nodes *nodes, const double *coefficients,
                  double *values)
{
    const struct basis *basis = hull->basis;
    int count = 0;
    for (int z = 0; z < (basis->dimensions > 2 ? nodes->count : 1); z++) {
        double plane[MAX_ORDER][MAX_ORDER] = {{0}};
        for (int m = 0; m < basis->modes; m++)
            plane[basis->degree[m][0]][basis->degree[m][1]] +=
                coefficients[m] * nodes->phi[z][basis->degree[m][2]];
        for (int y = 0; y < (basis->dimensions > 1 ? nodes->count : 1); y++) {
            double line[MAX_ORDER] = {0};
            for (int i = 0; i < basis->order; i++)
                line[i] = series(plane[i], basis->order - i, nodes->phi[y]);
            for (int x = 0; x < nodes->count; x++)
                values[count++] = series(line, basis->order, nodes->phi[x]);
        }
    }
    return count;
}

double hull_confine(const struct hull *hull, double *coefficients, double low, double high)
{
    const double mean = coefficients[0], amplitude = hull_amplitude(hull, coefficients);
    if (mean - amplitude >= low && mean + amplitude <= high)
        return 1.0;
    double values[MAX_HULL_POINTS], factor = 1.0;
    const int count = hull_evaluate(hull, &hull->control, coefficients, values);
    for (int n = 0; n < count; n++)
        if (values[n] < low || values[n] > high)
            factor = fmin(factor, ((values[n] < low ? low : high) - mean) / (values[n] - mean));
    for (int m = 1; m < hull->basis->modes; m++)
        coefficients[m] *= factor;
    return factor;
}
