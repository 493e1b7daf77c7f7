#include "src/discrete/fine_quadrature.h"

#include <string.h>

void fine_quadrature_init(struct fine_quadrature *quadrature, const struct scheme *scheme)
{
    const int order = scheme->basis.order;
    const int n = order + 2;
    *quadrature = (struct fine_quadrature){.scheme = scheme, .per_axis = n, .points = 1};
    for (int axis = 0; axis < scheme->basis.dimensions; axis++)
        quadrature->points *= n;
    for (int q = 0; q < quadrature->points; q++) {
        quadrature->weight[q] = 1.0;
        for (int axis = 0, rest = q; axis < scheme->basis.dimensions; axis++, rest /= n) {
            quadrature->offset[q][axis] = 0.5 * gauss_point(n, rest % n).node;
            quadrature->weight[q] *= gauss_point(n, rest % n).weight;
        }
    }
    for (int q = 0; q < n; q++) {
        const struct gauss_point point = gauss_point(n, q);
        for (int i = 0; i < order; i++) {
            quadrature->to_points[q * order + i] = point.phi[i];
            quadrature->to_modes[i * n + q] = point.weight * point.phi[i];
        }
    }
}

void fine_quadrature_positions(const struct fine_quadrature *quadrature, const struct grid *grid,
                               struct leaf leaf, double position[][MAX_DIMENSIONS])
{
    double centre[MAX_DIMENSIONS];
    leaf_centre(grid, leaf, centre);
    const double size = grid_cell_size(grid, leaf.level);
    for (int q = 0; q < quadrature->points; q++)
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            position[q][axis] = centre[axis] + size * quadrature->offset[q][axis];
}

/* Applies a `to` x `from` matrix along every axis of a [z][y][x][variable] array, in place. */
static void transform(const struct scheme *scheme, const double *matrix, int64_t to, int64_t from,
                      double *values)
{
    int64_t inner = scheme->variables;
    int64_t outer = 1;
    for (int axis = 1; axis < scheme->basis.dimensions; axis++)
        outer *= from;
    for (int axis = 0; axis < scheme->basis.dimensions; axis++, inner *= to, outer /= from) {
        double result[MAX_SAMPLES * MAX_ROWS];
        const size_t bytes = (size_t)(outer * to * inner) * sizeof(double);
        memset(result, 0, bytes);
        for (int64_t line = 0; line < outer; line++)
            for (int64_t i = 0; i < to; i++)
                for (int64_t j = 0; j < from; j++) {
                    const double factor = matrix[i * from + j];
#pragma omp simd
                    for (int64_t k = 0; k < inner; k++)
                        result[(line * to + i) * inner + k] +=
                            factor * values[(line * from + j) * inner + k];
                }
        memcpy(values, result, bytes);
    }
}

/* Where a mode's variables start in the full tensor of degrees. */
static int tensor_offset(const struct scheme *scheme, int mode)
{
    const int *degree = scheme->basis.degree[mode];
    const int order = scheme->basis.order;
    return (degree[0] + order * (degree[1] + order * degree[2])) * scheme->variables;
}

void fine_quadrature_evaluate(const struct fine_quadrature *quadrature, const double *weights,
                              double *values)
{
    const struct scheme *scheme = quadrature->scheme;
    const int modes = scheme->basis.modes;
    memset(values, 0, (size_t)scheme->basis.points * (size_t)scheme->variables * sizeof *values);
    for (int m = 0; m < modes; m++)
        for (int v = 0; v < scheme->variables; v++)
            values[tensor_offset(scheme, m) + v] = weights[v * modes + m];
    transform(scheme, quadrature->to_points, quadrature->per_axis, scheme->basis.order, values);
}

void fine_quadrature_project(const struct fine_quadrature *quadrature, double *values,
                             double *weights)
{
    const struct scheme *scheme = quadrature->scheme;
    const int variables = scheme->variables;
    const int modes = scheme->basis.modes;

    /* Taking out one point's value first makes a uniform state exact. */
    double first[MAX_ROWS];
    memcpy(first, values, (size_t)variables * sizeof *values);
    for (int q = 0; q < quadrature->points; q++)
        for (int v = 0; v < variables; v++)
            values[q * variables + v] -= first[v];
    transform(scheme, quadrature->to_modes, scheme->basis.order, quadrature->per_axis, values);
    for (int m = 0; m < modes; m++)
        for (int v = 0; v < variables; v++)
            weights[v * modes + m] =
                values[tensor_offset(scheme, m) + v] + (m == 0 ? first[v] : 0.0);
}
