#include "src/dg/projection/fine_quadrature.h"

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
        double legendre[MAX_GAUSS_POINTS] = {1.0, point.node};
        for (int i = 2; i < n; i++)
            legendre[i] =
                ((2 * i - 1) * point.node * legendre[i - 1] - (i - 1) * legendre[i - 2]) / i;
        for (int k = 0; k < 2; k++)
            quadrature->to_highest[k][q] =
                point.weight * sqrt(2.0 * (n - 1 - k) + 1.0) * legendre[n - 1 - k];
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

/* Applies a `to` x `from` matrix along the slowest axis of an array, and makes that the fastest.
 * The others then always form one long line. */
static void transform_slowest(const double *matrix, int64_t to, int64_t from, int64_t line,
                              const double *values, double *result)
{
    for (int64_t i = 0; i < to; i++) {
        double sum[MAX_GAUSS_POINTS * MAX_GAUSS_POINTS];
        memset(sum, 0, (size_t)line * sizeof *sum);
        for (int64_t j = 0; j < from; j++)
#pragma omp simd
            for (int64_t k = 0; k < line; k++)
                sum[k] += matrix[i * from + j] * values[j * line + k];
        for (int64_t k = 0; k < line; k++)
            result[k * to + i] = sum[k];
    }
}

/* Applies it along every axis of one variable's [z][y][x] array. */
static void transform(int dimensions, const double *matrix, int64_t to, int64_t from,
                      const double *values, double *result)
{
    double between[2][MAX_SAMPLES];
    int64_t line = dimensions == 1 ? 1 : dimensions == 2 ? from : from * from;
    for (int axis = 0; axis < dimensions; axis++, line = line / from * to)
        transform_slowest(matrix, to, from, line, axis ? between[axis - 1] : values,
                          axis == dimensions - 1 ? result : between[axis]);
}

/* Where a mode lies in the full tensor of degrees. */
static int tensor_offset(const struct basis *basis, int mode)
{
    const int *degree = basis->degree[mode];
    return degree[0] + basis->order * (degree[1] + basis->order * degree[2]);
}

void fine_quadrature_evaluate(const struct fine_quadrature *quadrature, const double *coefficients,
                              double *values)
{
    const struct basis *basis = &quadrature->scheme->basis;
    double tensor[MAX_POINTS] = {0};
    for (int64_t v = 0; v < quadrature->scheme->variables; v++) {
        for (int m = 0; m < basis->modes; m++)
            tensor[tensor_offset(basis, m)] = coefficients[v * basis->modes + m];
        transform(basis->dimensions, quadrature->to_points, quadrature->per_axis, basis->order,
                  tensor, values + v * quadrature->points);
    }
}

void fine_quadrature_project(const struct fine_quadrature *quadrature, double *values,
                             double *coefficients)
{
    const struct basis *basis = &quadrature->scheme->basis;
    double tensor[MAX_POINTS] = {0};
    for (int64_t v = 0; v < quadrature->scheme->variables; v++, values += quadrature->points) {
        /* Taking out one point's value first makes a uniform row exact, and spares its transform.
         */
        const double first = values[0];
        double swing = 0.0;
#pragma omp simd reduction(+ : swing)
        for (int q = 0; q < quadrature->points; q++) {
            values[q] -= first;
            swing += fabs(values[q]);
        }
        if (swing != 0.0)
            transform(basis->dimensions, quadrature->to_modes, basis->order, quadrature->per_axis,
                      values, tensor);
        for (int m = 0; m < basis->modes; m++)
            coefficients[v * basis->modes + m] =
                (swing != 0.0 ? tensor[tensor_offset(basis, m)] : 0.0) + (m == 0 ? first : 0.0);
    }
}
