/* One Runge-Kutta stage over the whole mesh. Every rank calls these, but neither reduces: what
 * they find goes into the solver's step_survey and step_floors. */
#pragma once

#include "src/run/solver.h"

/* A step's length, and the time that it lands on exactly. */
struct span {
    double length, end;
};

/* Advances, inspects and limits. Returns the stage's new state. */
double *stage_run(struct solver *solver, int stage, struct span step);

/* Surveys the state's div B, which otherwise comes from the previous step's faces. */
void stage_probe_divergence(struct solver *solver);
