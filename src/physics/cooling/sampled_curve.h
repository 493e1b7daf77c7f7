/* The cooling curve, sampled for the kernels. */
#pragma once

#include "kernels/cooling.h"
#include "src/dg/solution.h"

struct cooling_curve {
    struct cooling for_kernels;
    double most_temperature;   /* p / rho, above which Lambda is not known */
    double frozen_temperature; /* stands for T = 0, or is 0 if the run has a least temperature */
};

/* The solution's scales must be set. Free the curve even after a failure. */
bool cooling_curve_sample(struct cooling_curve *curve, const struct solution *solution,
                          struct error *error);
void cooling_curve_free(struct cooling_curve *curve);

/* The rate at which gas of this density and p / rho changes its temperature, or returns to it. */
double cooling_curve_stiffness(const struct cooling_curve *curve, const struct scheme *scheme,
                               double density, double temperature);
