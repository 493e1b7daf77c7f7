/* One Runge-Kutta stage over the whole mesh. Every rank calls these, but neither reduces: what
 * they find goes into the solver's step_survey and step_floors. */
#pragma once

#include "src/solver/solver.h"

/* A step's length, and the time that it lands on exactly. */
struct span {
    double length, end;
};

/* Advances, inspects and limits. Returns the stage's new state. */
double *stage_run(struct solver *solver, int stage, struct span step);

typedef void batch_change(int64_t batch, double *weights, void *context);

/* Lets `change` alter the momentum and energy of a step's result, keeps that admissible, and
 * surveys it again. */
void stage_change_momentum(struct solver *solver, double *state, batch_change *change,
                           void *context);

/* Cures the bad means of a step's result where they are, floors those that are left, and surveys it
 * again. Unlike the others, this one does reduce. */
void stage_mend(struct solver *solver, double *state);

/* Inspects and surveys a state that no stage made, and marks it for the limiters. */
void stage_inspect_state(struct solver *solver);

/* Only surveys it. */
void stage_survey_state(struct solver *solver);

/* Surveys the state's div B, which otherwise comes from the previous step's faces. */
void stage_probe_divergence(struct solver *solver);
