/* What sinks need of the gas's own gravity. */
#pragma once

#include "src/physics/self_gravity/bodies.h"
#include "src/physics/terms.h"

/* From now on they pull the gas, and it them. Gravity gives the `moving` ones the closing kick of
 * each step. The `accepted` are those of the solution's state. */
void self_gravity_attach(const struct terms *terms, struct bodies *moving, struct bodies *accepted);

/* The mean acceleration of a cell of one part, at that part's last synchronization. */
void self_gravity_of_cell(const struct sync_point *point, int part, int64_t cell,
                          double acceleration[3]);
