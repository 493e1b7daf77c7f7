/* Decides which cells should split or merge. */
#pragma once

#include "src/amr/buffer.h"
#include "src/dg/projection/features.h"
#include "src/physics/terms.h"

/* Collective. Gives one enum change for each cell, already balanced. The caller frees it. For the
 * initial state, of which no cell merges, `hides_feature` tells which cells must split; for any
 * other it is NULL. */
signed char *marking_changes(struct solution *solution, const struct terms *terms,
                             const bool *hides_feature, struct buffer buffer);

/* Whether a cell would split if its modes spanned this range of its troubled numbers. */
bool marking_minds(const struct config *config, const struct gas_range *range);
