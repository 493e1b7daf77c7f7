/* The passive scalars that a resume adds. */
#pragma once

#include "src/dg/solution.h"

/* Collective. Gives those from the `first` on the values of their formulas, or 0, and their bounds.
 * The other rows keep their bits. */
bool added_scalars_set(struct solution *solution, int first, struct error *error);
