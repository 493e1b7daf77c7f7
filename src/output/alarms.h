/* Warnings of what a run meets on its way. Each is given once. */
#pragma once

#include "src/run/solver.h"

/* Start from {0}. */
struct alarms {
    bool of_floors, of_source;
};

/* Collective. Call it before the first step, and after each. */
void alarms_check(struct alarms *alarms, struct solver *solver, bool is_first);
