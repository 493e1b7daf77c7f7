/* The mesh, with everything that is derived from it. */
#pragma once

#include "src/dg/scalar_bounds.h"
#include "src/mesh/halo.h"
#include "src/mesh/plan/block.h"
#include "src/problems/problem.h"

/* Batches in the kernels' own precision and units; see storage.h. */
struct stored;

/* Faces on one boundary of the box. The last one fills any spare lanes. */
struct boundary_batch {
    int face, count;
    int64_t boundary[MAX_LANES], cell[MAX_LANES];
};

/* The blocks, and the order in which they solve their faces. */
struct plan {
    double overlap;
    bool is_made; /* else there are only the blocks' extents */
    LIST_OF(struct block) blocks;
    struct ghosts ghost_places;
    struct room scratch; /* for records: [thread][scratch_size], then those of single blocks */
    int64_t scratch_size;
    int64_t *own_scratch_at; /* [block]: its offset, if it has a remote face */

    /* [block][job, and two more], as in struct face_batch; or NULL. Whoever sets them owns them. */
    const struct correction ***shifts;
};

/* What stands beyond a boundary or a face to another rank; see mesh/plan/ghosts.h. */
struct ghost_cells {
    struct stored *cells;     /* batches */
    struct stored *slopes;    /* with diffusion: those that show the derivative on their face */
    struct stored *densities; /* [ghost]: the mean of the cell that it stands for */
    const struct stored *level_traces; /* of a level's faces to others, in the stage under way */
};

/* The slope limiter's scratch space. */
struct slope_limiting {
    unsigned char *pending;     /* [batch]: the limiters that it is waiting for */
    struct stored *child_means; /* of each batch with a finer neighbour */
    int64_t *child_means_at;    /* [batch]: their offset, or -1 */
};

/* The faces on the box's boundaries, numbered as in struct neighbours. */
struct boundary_faces {
    LIST_OF(struct boundary_batch) batches;
    uint8_t *sides_of_batch; /* [batch of cells]: a bit for each side that it touches */
    double *exterior;        /* [face][scheme_exterior_size], used on open boundaries */
    bool *has_exterior;      /* [face] */
    double *plates;          /* [face][PLATE_NUMBERS][Gauss point], if there are any */
};

struct domain {
    const struct scheme *scheme;
    const struct kernels *kernels;
    struct layout layout;
    const struct setup *setup; /* for the problem's hooks */

    struct mesh mesh;
    struct neighbours neighbours;
    int64_t batches;
    double *cell_size; /* [batch][lane] */

    struct halo halo;
    const struct stored
        *packed; /* the state that the blocks have just packed their halo buffers of */
    struct plan plan;
    struct ghost_cells ghosts;
    struct slope_limiting limiting;
    struct boundary_faces boundary;
};

/* They affect speed alone. */
struct plan_settings {
    int64_t block_cells; /* below 1 for a good size */
    double overlap;      /* NaN for a good share */
    bool defers;         /* the plan waits for the first sweep */
};

/* Every rank calls this. Takes over `mesh`. The domain must be {0} or an earlier one, whose scratch
 * space and halo buffers it reuses. It returns the rest of that, to be freed. */
struct domain domain_init(struct domain *domain, struct mesh mesh, const struct scheme *scheme,
                          const struct setup *setup, const struct kernels *kernels,
                          struct plan_settings settings);

/* The same for a mesh whose `neighbours` are known, which it takes over too. */
struct domain domain_init_with(struct domain *domain, struct mesh mesh,
                               struct neighbours neighbours, const struct scheme *scheme,
                               const struct setup *setup, const struct kernels *kernels,
                               struct plan_settings settings);
void domain_free(struct domain *domain);

/* Before a sweep. The leaves may never need one while the levels take their own steps. */
void domain_plan(struct domain *domain);

/* After the scheme has gained or lost rows. The ghosts of fixed boundaries must be set again. */
void domain_change_rows(struct domain *domain, struct plan_settings settings);

/* Bytes that a domain holds for each cell of a regular mesh, without its ghosts. */
int64_t domain_bytes_per_cell(int dimensions);

/* What every stage swaps with other ranks: batches of traces. */
struct halo_buffers domain_halo_buffers(const struct domain *domain);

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
