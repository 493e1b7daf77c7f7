/* What the initial state is like on the boundaries of the box. */
#pragma once

#include "src/problems/problem.h"

/* Sets the setup's inward pulls. */
void boundaries_find_pulls(struct setup *setup);

/* Collective. Fills in the setup's `sides`. */
void boundaries_survey(struct setup *setup);

/* Collective. A hash of the state on fixed boundaries and plates, whatever the mesh. It is 0 if
 * there are none, or if the state comes from no file that could change. */
int64_t boundaries_fingerprint(const struct setup *setup);
