/* The step that a plug-in's source allows, since it is taken explicitly. */
#pragma once

#include "src/dg/solution.h"

/* From the cell's mean state at its centre: the source's force, how fast it drains the mass or the
 * heat, and how fast it responds to a change of the gas. */
double source_longest_step(const struct solution *solution, int64_t cell);
