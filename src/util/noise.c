/* Random values on a lattice, blended by B-splines of degree 5, so with four smooth derivatives. */
#include "src/util/noise.h"

#include <math.h>
#include <stdbool.h>

#include "src/util/random.h"

enum { SUPPORT = 6 };

#define MOST_WHOLE 1e15

/* The lattice points that bear on one coordinate. */
struct stencil {
    int64_t index[SUPPORT];
    double weight[SUPPORT];
};

static bool is_whole(double x)
{
    return fabs(x) <= MOST_WHOLE && x == floor(x);
}

/* The weights' squares sum to 1, so that the variance does not show the lattice. */
static struct stencil stencil_at(double x, int64_t period)
{
    struct stencil stencil = {.weight = {1.0}};
    double *weight = stencil.weight, squares = 0.0;
    const double t = x - floor(x);
    for (int degree = 1; degree < SUPPORT; degree++) /* the recurrence of Cox and de Boor */
        for (int n = degree; n >= 0; n--)
            weight[n] = (t + n) * weight[n] + (n > 0 ? (degree + 1 - t - n) * weight[n - 1] : 0.0);
    for (int n = 0; n < SUPPORT; n++)
        squares += weight[n] * weight[n];
    for (int n = 0; n < SUPPORT; n++) {
        const int64_t index = (int64_t)floor(x) - n;
        stencil.index[n] = period ? (index % period + period) % period : index;
        weight[n] /= sqrt(squares);
    }
    return stencil;
}

static double blend(double x, double y, double z, double seed, int64_t period)
{
    if (!is_whole(seed) || !is_whole(floor(x)) || !is_whole(floor(y)) || !is_whole(floor(z)))
        return NAN;
    const struct stencil along[] = {stencil_at(x, period), stencil_at(y, period),
                                    stencil_at(z, period)};
    double sum = 0.0;
    for (int k = 0; k < SUPPORT; k++) {
        const uint64_t plane = random_mix(random_mix(0, (int64_t)seed), along[2].index[k]);
        for (int j = 0; j < SUPPORT; j++) {
            const uint64_t row = random_mix(plane, along[1].index[j]);
            double in_row = 0.0;
            for (int i = 0; i < SUPPORT; i++)
                in_row += along[0].weight[i] *
                          (random_fraction(random_mix(row, along[0].index[i])) - 0.5);
            sum += along[2].weight[k] * along[1].weight[j] * in_row;
        }
    }
    return sqrt(12.0) * sum;
}

double noise(double x, double y, double z, double seed)
{
    return blend(x, y, z, seed, 0);
}

double periodic_noise(double x, double y, double z, double seed, double features)
{
    if (!is_whole(features) || features < 1.0)
        return NAN;
    return blend(features * x, features * y, features * z, seed, (int64_t)features);
}
