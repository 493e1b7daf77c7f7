/* What a run will cost, found without setting it up. */
#pragma once

#include "src/config/config.h"

/* The first Courant step on the base grid, from the initial state at up to 2^18 cell centres. */
double estimate_first_step(const struct config *config);
