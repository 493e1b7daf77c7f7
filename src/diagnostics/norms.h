/* The error against a problem's exact solution, by primitive variable. */
#pragma once

#include "src/dg/solution.h"

struct error_norms {
    double l1[GAS_STATE_NUMBERS], l2[GAS_STATE_NUMBERS];
};

/* Collective. The problem must have an exact solution. */
struct error_norms norms_measure(struct solution *solution);
