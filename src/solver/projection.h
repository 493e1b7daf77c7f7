/* The L2 projection of the problem's initial state onto one cell. A state that is not admissible
 * fails with its place. */
#pragma once

#include "src/problems/problem.h"
#include "src/solver/sampler.h"

bool projection_of_leaf(const struct setup *setup, const struct sampler *sampler, struct leaf leaf,
                        double *weights, struct error *error);

/* From the state at `position`, one for each of the sampler's points. */
bool projection_of_samples(const struct setup *setup, const struct sampler *sampler,
                           double position[][MAX_DIMENSIONS], double *weights, struct error *error);
