/* Decides which cells should split or merge. */
#pragma once

#include "src/discrete/solution.h"

/* Collective. Gives one enum change for each cell, already balanced. The caller frees it. No cell
 * of the initial state merges. */
signed char *marking_changes(struct solution *solution, bool is_initial);
