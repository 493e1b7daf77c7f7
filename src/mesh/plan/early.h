/* What a rank does while other ranks' traces travel. */
#pragma once

#include "src/mesh/plan/block.h"

/* For each of the rank's batches, so that this `share` of its work is early; NaN asks for a good
 * one. Only the blocks' extents need be set. The caller frees them. */
struct batch_faces *early_choose(const struct block_context *context, const struct block *blocks,
                                 int64_t count, double share);
