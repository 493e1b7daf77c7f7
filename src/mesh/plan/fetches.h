/* What a block asks the core to fetch, a little before it is needed. */
#pragma once

#include "src/mesh/plan/block.h"

/* The rest of the plan must be complete. Any thread may call this. */
void fetches_plan(struct block *block, const struct block_context *context);
