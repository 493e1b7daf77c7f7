/* A block is a run of batches that one task updates in a single pass, and the plan for that pass.
 *
 * Before each batch of cells, the plan solves those of its faces that no earlier batch needed.
 * Their records live in the thread's scratch space, and are reused as soon as their last cell is
 * done, so they stay in cache. A face between two blocks is solved by both. */
#pragma once

#include "src/mesh/layout.h"
#include "src/mesh/neighbours.h"

/* A batch of faces. */
struct face_job {
    int8_t axis, kind; /* an enum face_kind */
    int8_t side;       /* as in struct face_batch */
    uint16_t on_side;
    int32_t first_cell; /* in face_cells */
    int32_t records;    /* offset in the scratch space */
    int32_t sizes;      /* in face_sizes */
    int64_t upcoming;   /* offset of a batch that a later job would not find in cache, or -1 */
};

struct block {
    int64_t first_batch;
    int batches;
    bool has_remote_face;
    LIST_OF(struct face_job) jobs;
    LIST_OF(int64_t) face_cells; /* as struct face_batch wants them */
    LIST_OF(double) face_sizes;  /* 1 / dx, for diffusion; successive jobs share equal ones */
    int32_t *jobs_needed;        /* [batch]: how many jobs must have run */
    int32_t *record_offsets;     /* [batch][face][lane] */
    int32_t scratch_size;        /* numbers */
};

/* Keeps the offsets within a block far below 2^31. */
enum { MAX_BLOCK_CELLS = 1 << 16 };

struct block_context {
    const struct mesh *mesh;
    const struct neighbours *neighbours;
    const struct scheme *scheme;
    struct layout layout;
};

void block_init(struct block *block, const struct block_context *context, int64_t first_batch,
                int batches);
void block_free(struct block *block);
