/* A plug-in's part in a whole step. Every rank calls these. */
#pragma once

#include "src/time/stage.h"

/* The inverse of the longest step that it allows, and where; 0 if it sets no limit. */
struct extreme step_hooks_rate(struct solver *solver);

/* Lets it change the result of a step. */
void step_hooks_update(struct solver *solver, double *state, struct span step);
