/* history.csv: one row of integrals at a time. First rank only. */
#pragma once

#include "src/solver/diagnostics.h"

bool history_create(const struct solver *solver, struct error *error);
bool history_append(const struct solver *solver, const struct diagnostics *diagnostics,
                    struct error *error);
