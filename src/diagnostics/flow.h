/* Means over the box that describe a turbulent flow. Collective. */
#pragma once

#include "src/dg/solution.h"

struct flow {
    double mach;        /* the rms of v, less problem.bulk_velocity, over the mean sound speed */
    double alfven_mach; /* the root of the kinetic over the magnetic energy, in that frame */
    double density, field[3];
    double log_density, log_variance; /* the mean and the variance of ln(rho / mean rho) */
    double density_log;               /* the mean of rho ln(rho / its initial mean) */
};

struct flow flow_measure(struct solution *solution);
