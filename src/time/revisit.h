/* Passes over a whole state outside the stages. Every rank calls these. What they find goes into
 * the solver's step_survey and step_floors, for the caller to reduce. */
#pragma once

#include "src/run/solver.h"

typedef void batch_change(int64_t batch, double *weights, struct survey *found, void *context);

enum change_kind { CHANGES_VELOCITY, CHANGES_ANYTHING };

/* Lets `change` alter a step's result, keeps that admissible, and surveys it again. */
void revisit_change(struct solver *solver, double *state, enum change_kind kind,
                    batch_change *change, void *context);

/* Cures the bad means of a step's result where they are, floors those that are left, and surveys it
 * again. The survey must have been reduced. */
void revisit_mend(struct solver *solver, double *state);

/* Inspects and surveys a state that no stage made, and marks it for the limiters. */
void revisit_inspect(struct solver *solver);

/* Only surveys it. */
void revisit_survey(struct solver *solver);
