/* A mesh holds less of a random field's energy than the field has. */
#pragma once

#include "src/dg/solution.h"

/* Collective. Gives the projected state of such a problem its problem.beta, and its pressure. */
bool field_strength_restore(struct solution *solution, struct error *error);
