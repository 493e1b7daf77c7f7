/* The mesh, with everything that is derived from it, and the loops over its blocks. */
#pragma once

#include <stdalign.h>

#include "src/discrete/scalar_bounds.h"
#include "src/mesh/halo.h"
#include "src/plan/block.h"
#include "src/problems/problem.h"

/* Batches in the kernels' own precision and units; see storage.h. */
struct stored;

/* Faces on one side of the box. The last one fills any spare lanes. */
struct side_batch {
    int face, count;
    int64_t boundary[MAX_LANES], cell[MAX_LANES];
};

struct domain {
    const struct scheme *scheme;
    const struct kernels *kernels;
    struct layout layout;
    const struct setup *setup; /* for the problem's hooks */

    struct mesh mesh;
    struct neighbours neighbours;
    struct ghosts ghost_places;
    struct halo halo;
    const struct stored *packed; /* the state that the blocks have just packed their parcels of */
    int64_t batches;
    LIST_OF(struct block) blocks;

    double *cell_size;           /* [batch][lane] */
    unsigned char *pending;      /* [batch]: the limiters that it is waiting for */
    struct stored *ghosts;       /* batches; see plan/ghosts.h */
    struct stored *ghost_slopes; /* with diffusion: those that show the derivative on their face */
    struct stored *ghost_densities; /* [ghost]: the mean of the cell that it stands for */
    struct stored *child_means; /* for the slope limiter, of each batch with a finer neighbour */
    int64_t *child_means_at;    /* [batch]: their offset, or -1 */
    struct room scratch; /* for records: [thread][scratch_size], then those of single blocks */
    int64_t scratch_size;
    int64_t *own_scratch_at; /* [block]: its offset, if it has a remote face */

    LIST_OF(struct side_batch) side_batches;
    double *side_memory;   /* [boundary][scheme_side_memory_size], used on open sides */
    bool *has_side_memory; /* [boundary] */
    double *plates;        /* [boundary][PLATE_NUMBERS][Gauss point], if there are any */
};

/* They affect speed alone. */
struct plan_settings {
    int64_t block_cells; /* below 1 for a good size */
    double overlap;      /* NaN for a good share */
};

/* Every rank calls this. Takes over `mesh`. The domain must be {0} or an earlier one, whose scratch
 * space and halo buffers it reuses. It returns the rest of that, to be freed. */
struct domain domain_init(struct domain *domain, struct mesh mesh, const struct scheme *scheme,
                          const struct setup *setup, const struct kernels *kernels,
                          struct plan_settings settings);
void domain_free(struct domain *domain);

/* After the scheme has gained or lost rows. The ghosts of fixed sides must be set again. */
void domain_change_rows(struct domain *domain, struct plan_settings settings);

/* Bytes that a domain holds for each cell of a regular mesh, without its ghosts. */
int64_t domain_bytes_per_cell(int dimensions);

enum block_choice { BLOCKS_INTERIOR, BLOCKS_WITH_REMOTE_FACE, BLOCKS_ALL };

/* What every stage swaps with other ranks: batches of traces. */
struct halo_parcels domain_parcels(const struct domain *domain);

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

typedef void side_visitor(struct domain *domain, const struct side_batch *batch, void *context);

/* Visits every side's batches, on all threads. */
void domain_for_sides(struct domain *domain, side_visitor *visit, void *context);

/* Copies the cells inside those faces into one batch. */
void domain_collect_side(const struct domain *domain, const struct side_batch *batch,
                         const struct stored *state, struct stored *cells);

/* Writes one batch of the parents of `count` families, each given by its first cell. */
void domain_restrict_families(const struct domain *domain, const struct stored *state,
                              const int64_t *families, int64_t count, int64_t batch,
                              struct stored *parents);

static inline const double *domain_cell_sizes(const struct domain *domain, int64_t batch)
{
    return domain->cell_size + batch * domain->layout.lanes;
}

/* The lanes of a batch that hold cells of their own, not copies. */
static inline int domain_filled_lanes(const struct domain *domain, int64_t batch)
{
    const int64_t remaining = domain->mesh.count - batch * domain->layout.lanes;
    return remaining < domain->layout.lanes ? (int)remaining : domain->layout.lanes;
}

/* How many cells a mask of a batch's lanes stands for. */
static inline int domain_count_cells(const struct domain *domain, int64_t batch, unsigned lanes)
{
    return __builtin_popcount(lanes & ((1U << domain_filled_lanes(domain, batch)) - 1));
}
