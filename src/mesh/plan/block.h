/* A block is a run of batches that one task updates in a single pass, and the plan for that pass.
 *
 * Before each batch of cells, the plan solves those of its faces that no earlier batch needed.
 * Their records live in the thread's scratch space, and are reused as soon as their last cell is
 * done, so they stay in cache. A face between two blocks is solved by both.
 *
 * A block with a remote face is walked in two parts. The early one needs nothing of other ranks,
 * and runs while their traces travel. It takes the batches that have no such face, and those faces
 * of the others that early.h chooses. Their records wait in a space of the block's own. */
#pragma once

#include "src/mesh/plan/ghosts.h"

/* A batch of faces. */
struct face_job {
    int8_t axis, kind;                    /* an enum face_kind */
    int8_t side;                          /* as in struct face_batch */
    uint8_t fetches;                      /* how many of the block's go just before it */
    uint16_t on_boundary, between_levels; /* lanes */
    int32_t first_cell;                   /* in face_cells */
    int32_t records;                      /* offset in the scratch space */
    int32_t sizes;                        /* in face_sizes */
    int32_t level_faces;                  /* in the block's, or -1 */
    int64_t upcoming; /* offset of a batch that a later job would not find in cache, or -1 */
};

/* A batch of cells, and how many jobs must have run before it. */
struct turn {
    int32_t batch, jobs; /* from the block's first */
};

/* Before a job, a halo buffer of other ranks' traces becomes a batch of ghosts. */
struct arrival {
    int64_t job, halo_buffer, ghosts;
};

/* After a turn, all the cells of a halo buffer for another rank are done. */
struct departure {
    int64_t turn, halo_buffer;
};

enum fetch_kind { FETCH_RECORD, FETCH_INCOMING, FETCH_OUTGOING, FETCH_KINDS };

/* Something that a split block will soon need, and that has left the cache. */
struct fetch {
    uint64_t kind : 2;    /* an enum fetch_kind */
    uint64_t number : 62; /* of the record or the halo buffer */
};

enum block_part { PART_EARLY, PART_LATE };

struct block {
    int64_t first_batch;
    int batches;
    int early_turns, early_jobs, early_fetches;
    LIST_OF(struct face_job) jobs;
    LIST_OF(int64_t) face_cells; /* as struct face_batch wants them */
    LIST_OF(double) face_sizes;  /* 1 / dx, for diffusion; successive jobs share equal ones */
    LIST_OF(int32_t)
    level_faces; /* [lane] of each job with ghosts of other levels, as split_traces takes them */
    int64_t level_ghosts; /* the first of their batches */
    LIST_OF(struct arrival) arrivals;
    LIST_OF(struct departure) departures;
    LIST_OF(struct fetch) fetches;
    struct turn *turns;      /* one for each batch */
    int32_t *record_offsets; /* [turn][face][lane] */
    int32_t scratch_size;    /* numbers */
};

static inline bool block_has_remote_face(const struct block *block)
{
    return block->early_turns < block->batches;
}

static inline int block_job_records(const struct scheme *scheme, const struct face_job *job)
{
    return 1 + (job->kind == FACE_CONFORMING ? scheme_has_two_sided_fluxes(scheme)
                                             : scheme->basis.subfaces);
}

/* In face_cells. */
static inline int64_t block_end_of_job(const struct block *block, int64_t job)
{
    return job + 1 < block->jobs.count ? block->jobs.items[job + 1].first_cell
                                       : block->face_cells.count;
}

/* Keeps the offsets within a block far below 2^31. */
enum { MAX_BLOCK_CELLS = 1 << 16 };

struct block_context {
    const struct mesh *mesh;
    const struct neighbours *neighbours;
    struct ghosts *ghosts; /* each block adds its own batches */
    const struct scheme *scheme;
    struct layout layout;
};

/* Each has a bit for each face. A batch with no remote face is done early as a whole. */
struct batch_faces {
    uint8_t remote, early;
};

/* The block has only its extent so far. `faces` is of all the rank's batches. */
void block_plan(struct block *block, const struct block_context *context,
                const struct batch_faces *faces);
void block_free(struct block *block);
