/* The field of a vector potential. */
#pragma once

#include "src/problems/problem.h"

typedef void potential_function(const struct setup *setup, const double x[3], double a[3]);

/* Adds curl A. It is a function of the point, or constant in each of the setup's texels. */
void potential_add_curl(const struct setup *setup, potential_function *potential, const double x[3],
                        double b[3]);
