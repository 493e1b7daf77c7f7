/* Lambda(T) from a formula, a table or a fit, and the units that [cooling] is given in. */
#pragma once

#include "src/params/config.h"

/* What turns each quantity of [cooling] into the code's: into p / rho, into the Lambda of a loss
 * rho^2 Lambda, and into the Gamma of a gain rho Gamma. */
struct cooling_factors {
    double temperature, lambda, heating;
};

struct cooling_factors cooling_factors(const struct config *config);

/* These are in the units of [cooling]. The second gives INFINITY for a curve with no end. */
double cooling_least_temperature(const struct config *config);
double cooling_most_temperature(const struct config *config);
double cooling_lambda(const struct config *config, const struct formulas *formulas,
                      double temperature);
