/* Cuts the mesh into blocks, and gives those to the threads. */
#pragma once

#include <stdalign.h>

#include "src/dg/domain.h"

/* The first only cuts them, once the ghosts have their places. */
void blocks_init(struct domain *domain, int64_t block_cells);
void blocks_plan(struct domain *domain, double overlap);
void blocks_free(struct domain *domain);

enum block_choice { BLOCKS_INTERIOR, BLOCKS_WITH_REMOTE_FACE, BLOCKS_ALL };

/* The blocks of one thread's stretch of the curve that have not been taken yet. */
struct stretch {
    alignas(64) int64_t next;
    int64_t end;
};

void domain_share_blocks(const struct domain *domain, struct stretch *stretches, int threads);

/* Takes a block from the thread's own stretch, which that core's caches and memory hold, and from
 * the others' only once that is done. NULL if none is left. */
const struct block *domain_take_block(const struct domain *domain, enum block_choice choice,
                                      struct stretch *stretches, int threads);

typedef void block_task(const struct block *block, void *context);

/* Runs one OpenMP task for each chosen block, and waits for them. */
void domain_for_blocks(struct domain *domain, enum block_choice choice, block_task *task,
                       void *context);
