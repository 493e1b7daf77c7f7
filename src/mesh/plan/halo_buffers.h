/* When a block unpacks the halo buffers that have come, and packs those that will go. */
#pragma once

#include "src/mesh/plan/block.h"

/* Also points the block's jobs at the ghosts that it unpacks into. Any thread may call this. */
void halo_buffers_plan_arrivals(struct block *block, const struct block_context *context);

void halo_buffers_plan_departures(struct block *blocks, int64_t count,
                                  const struct block_context *context);
