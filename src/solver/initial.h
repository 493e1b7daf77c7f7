/* The problem's initial state, as polynomials. */
#pragma once

#include "src/solver/sampler.h"
#include "src/solver/solver.h"

/* Collective. Projects, floors and limits the state, and surveys it for the first step. */
bool initial_state_set(struct solver *solver, struct error *error);

/* The L2 projection of the initial state sampled at `position`, one for each of the sampler's
 * points. */
void initial_state_project(const struct config *config, const struct sampler *sampler,
                           double position[][MAX_DIMENSIONS], double *weights);
