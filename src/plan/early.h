/* What a block does while other ranks' traces travel. */
#pragma once

#include "src/plan/block.h"

/* Each has a bit for each face. A batch with no remote face is done early as a whole. */
struct batch_faces {
    uint8_t remote, early;
};

/* For each of a block's batches. The caller frees them. */
struct batch_faces *early_choose(const struct block_context *context, int64_t first_batch,
                                 int batches);
