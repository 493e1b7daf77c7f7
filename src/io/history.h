/* The columns of history.csv. */
#pragma once

#include "src/io/table.h"
#include "src/solver/diagnostics.h"

/* The caller frees the items. */
table_row history_row(const struct solver *solver, const struct diagnostics *diagnostics);
