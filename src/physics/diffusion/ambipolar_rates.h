/* The ambipolar diffusivity depends on the gas, so each step is planned for the largest that it
 * finds, with a margin. Should the gas outgrow that within the step, the kernels hold it there. */
#pragma once

#include "src/dg/solution.h"

/* Collective. Sets the solution's ambipolar_rates. */
void ambipolar_find_rates(struct solution *solution);

/* Sets the kernels' ceiling for a step of a `part`: the leaves, or one level. */
void ambipolar_set_ceiling(struct ambipolar *law, const struct solution *part);
