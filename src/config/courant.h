/* The Courant condition: dt = number / (2 order - 1) / rate, where a cell's rate is
 * ((1 - overlap) max + overlap sum) of (|v| + c) / dx over the axes. */
#pragma once

#include "src/config/config.h"

struct courant {
    double number, overlap;
};

/* A number in scheme.cfl gives the step of Guillet et al. (2019), whose overlap is 1. */
struct courant courant_of(const struct config *config);

/* What scheme.integrator = auto stands for. */
enum integrator_name courant_best_integrator(const struct config *config);
