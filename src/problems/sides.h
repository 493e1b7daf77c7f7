/* What the initial state is like on the sides of the box. */
#pragma once

#include "src/problems/problem.h"

/* A reflecting side would erase the field that threads it. */
void sides_warn_of_threading(const struct setup *setup);

/* Collective. A hash of the state on the fixed sides, whatever the mesh. It is 0 if there are none,
 * or if the state comes from no file that could change. */
int64_t sides_fingerprint(const struct setup *setup);
