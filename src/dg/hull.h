/* Bounds on a cell's polynomial that hold at every point.
 *
 * Its control points are Bernstein's coefficients on each half of the cell along each axis. Any
 * value, and any mean of values, is a convex combination of them. So whatever convex set holds the
 * control points of some polynomials, holds their values too. */
#pragma once

#include "kernels/basis/basis.h"

enum {
    HULL_PARTS = 2,
    MAX_HULL_NODES = HULL_PARTS * (MAX_ORDER - 1) + 1,
    MAX_HULL_POINTS = MAX_HULL_NODES * MAX_HULL_NODES * MAX_HULL_NODES,
};

/* The Legendre polynomials at some points along an axis. */
struct nodes {
    int count;
    double phi[MAX_HULL_NODES][MAX_ORDER];
};

struct hull {
    const struct basis *basis;
    struct nodes gauss, control;
    int points;             /* control points */
    double peak[MAX_MODES]; /* each mode's largest size at any of them */
};

/* Covers the reference coordinates from -extent to extent; 1 is the whole cell. */
struct hull hull_of(const struct basis *basis, double extent);

/* At the hull's `gauss` or `control` points, with x fastest. Returns how many they are. */
int hull_evaluate(const struct hull *hull, const struct nodes *nodes, const double *coefficients,
                  double *values);

/* No control point is further than this from the mean. */
static inline double hull_amplitude(const struct hull *hull, const double *coefficients)
{
    double amplitude = 0.0;
    for (int m = 1; m < hull->basis->modes; m++)
        amplitude += hull->peak[m] * __builtin_fabs(coefficients[m]);
    return amplitude;
}

/* Scales a polynomial towards its mean until it lies between two bounds, which enclose that mean.
 * Returns the factor. */
double hull_confine(const struct hull *hull, double *coefficients, double low, double high);
