/* The integrals over the box of the formulas in output.integrals, by Gauss quadrature. */
#pragma once

#include "src/dg/solution.h"

/* Collective. One whose formula is not finite at some point is NaN. */
void own_integrals_measure(struct solution *solution, double integrals[MAX_INTEGRALS]);
