/* Takes a time step. Collective. */
#pragma once

#include "src/time/stepper.h"

/* Takes one step, but not past `until`. Afterwards `found` has the `requests` of all ranks. On
 * failure the solution keeps the last good state. */
bool step_take(struct stepper *stepper, struct solution *solution, const struct terms *terms,
               double until, unsigned requests, struct error *error);
