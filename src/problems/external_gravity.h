/* gravity.potential at any points. Any thread may call these. */
#pragma once

#include "src/problems/problem.h"

/* A bit for each axis of the mesh that it depends on; 0 if there is none. */
unsigned external_axes(const struct setup *setup);
bool external_changes(const struct setup *setup);

/* One component of minus its gradient, at up to MAX_SAMPLES points. It is good to about 1e-11 if
 * the potential is smooth over the `length`. */
void external_acceleration(const struct setup *setup, int axis, int count, double x[][3],
                           double time, double length, double *acceleration);
