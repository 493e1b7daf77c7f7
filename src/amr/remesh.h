/* Carries the solver over to a changed mesh. */
#pragma once

#include "src/run/solver.h"

/* Collective. Splits and merges cells by balanced `changes`, repartitions, and rebuilds the domain.
 * If the new mesh would outgrow amr.max_cells or the memory, it fails and nothing changes. */
bool remesh(struct solver *solver, const signed char *changes, struct error *error);
