/* Between one cell's coefficients and its values at order + 2 Gauss points per axis: the finer
 * quadrature of initial states and error norms. */
#pragma once

#include "kernels/scheme.h"
#include "src/mesh/grid.h"
#include "src/problems/samples.h"

/* Values are [variable][point], with x fastest among the points. */
struct fine_quadrature {
    const struct scheme *scheme;
    int per_axis, points;
    double offset[MAX_SAMPLES][MAX_DIMENSIONS]; /* from the centre, in cell sizes */
    double weight[MAX_SAMPLES];
    double to_points[MAX_GAUSS_POINTS * MAX_ORDER]; /* [point][degree] */
    double to_modes[MAX_ORDER * MAX_GAUSS_POINTS];  /* [degree][point] */
    double to_highest[2][MAX_GAUSS_POINTS]; /* the same for the two highest degrees that it sees */
};

void fine_quadrature_init(struct fine_quadrature *quadrature, const struct scheme *scheme);

void fine_quadrature_positions(const struct fine_quadrature *quadrature, const struct grid *grid,
                               struct leaf leaf, double position[][MAX_DIMENSIONS]);

void fine_quadrature_evaluate(const struct fine_quadrature *quadrature, const double *coefficients,
                              double *values);

/* The L2 projection. It overwrites `values`. */
void fine_quadrature_project(const struct fine_quadrature *quadrature, double *values,
                             double *coefficients);
