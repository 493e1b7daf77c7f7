/* Drives turbulence with one kick at the end of each step. */
#pragma once

#include "src/time/stage.h"

/* Starts the force at the solver's time, if the run is driven. The floors' scales must be set. */
void stir_start(struct solver *solver);

/* Collective, with one reduction. Kicks the result of a step, and updates that step's findings. */
void stir_kick(struct solver *solver, double *state, struct span step);
