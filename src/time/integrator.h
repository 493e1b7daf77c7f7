/* Strong-stability-preserving Runge-Kutta schemes, as programs on a few registers.
 *
 * Register 0 holds the start of the step and is never written, so a failed step leaves the last
 * good state behind. */
#pragma once

#include "src/dg/solution.h"

enum { MAX_STAGES = 8 };

/* target = u + base_weight (base - u) + step_weight dt L(u) */
struct combination {
    int target, base;
    double base_weight, step_weight;
};

struct stage {
    int input;
    int outputs; /* the first is the stage's state; a second is a partial sum for later */
    struct combination output[2];
};

struct integrator {
    int stages, registers;
    struct stage stage[MAX_STAGES];
};

const struct integrator *integrator_named(enum integrator_name name);

/* The register that a step ends in. */
static inline int integrator_result(const struct integrator *integrator)
{
    return integrator->stage[integrator->stages - 1].output[0].target;
}

/* That a run needs. Super-time-stepping and local steps each take one more. */
int integrator_registers(const struct config *config, bool has_dual_energy);

/* The fraction of a stage's rate in the step's result. */
double integrator_rate_weight(const struct integrator *integrator, int stage);

/* How much of an amount added to one stage's state is left in the step's result. */
double integrator_carry_over(const struct integrator *integrator, int stage);

/* The time that a stage's input stands for, as a fraction of the step; 1 past the last stage. */
double integrator_abscissa(const struct integrator *integrator, int stage);

/* The same for the input, less that for the base of one of the stage's outputs. */
double integrator_base_lag(const struct integrator *integrator, int stage, int output);
