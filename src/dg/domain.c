#include "src/dg/domain.h"

#include <stdlib.h>
#include <string.h>

#include "src/dg/blocks.h"
#include "src/dg/boundary_faces.h"
#include "src/dg/storage.h"
#include "src/util/comm.h"

static struct stored *allocate_batches(const struct domain *domain, int64_t numbers)
{
    struct stored *batches = try_allocate_batches(storage_bytes(domain->scheme, numbers));
    if (!batches)
        abort_run("out of memory for the mesh");
    return batches;
}

static void place_child_means(struct domain *domain)
{
    const struct neighbours *neighbours = &domain->neighbours;
    const int64_t per_batch = (int64_t)neighbours->faces * domain->layout.lanes;
    int64_t used = 0;
    domain->limiting.child_means_at =
        allocate(domain->batches, sizeof *domain->limiting.child_means_at);
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        const struct neighbour *across = neighbours->across + batch * per_batch;
        bool has_finer = false;
        for (int n = 0; n < neighbours->faces * domain_filled_lanes(domain, batch); n++)
            has_finer |= across[n].relation == NEIGHBOUR_FINER;
        domain->limiting.child_means_at[batch] = has_finer ? used : -1;
        used += has_finer ? grid_children(&domain->mesh.grid) * domain->scheme->variables *
                                domain->layout.lanes
                          : 0;
    }
    domain->limiting.child_means = allocate_batches(domain, used);
}

struct halo_buffers domain_halo_buffers(const struct domain *domain)
{
    const int64_t numbers = scheme_halo_buffer_size(domain->scheme);
    return (struct halo_buffers){
        domain->plan.ghost_places.sent_to_peer.items,
        (int)storage_bytes(domain->scheme, numbers * domain->layout.lanes)};
}

/* For as many as have places so far. It keeps those of the boundaries. */
static void allocate_ghosts(struct domain *domain)
{
    const struct scheme *scheme = domain->scheme;
    const struct ghost_cells old = domain->ghosts;
    struct ghost_cells *ghosts = &domain->ghosts;
    const int64_t batches = domain->plan.ghost_places.batches;
    const int64_t kept = old.cells ? domain->plan.ghost_places.boundary_batches : 0;
    const int64_t numbers = layout_batch_offset(domain->layout, batches) * (1 + scheme->diffuses);
    ghosts->cells =
        memset(allocate_batches(domain, numbers), 0, (size_t)storage_bytes(scheme, numbers));
    ghosts->slopes = scheme->diffuses ? storage_batch(domain, ghosts->cells, batches) : NULL;
    ghosts->densities = allocate_batches(domain, batches * domain->layout.lanes);
    if (kept > 0) {
        memcpy(ghosts->cells, old.cells, (size_t)kept * storage_batch_bytes(domain));
        memcpy(ghosts->densities, old.densities,
               (size_t)storage_bytes(scheme, kept * domain->layout.lanes));
    }
    if (kept > 0 && ghosts->slopes)
        memcpy(ghosts->slopes, old.slopes, (size_t)kept * storage_batch_bytes(domain));
    free(old.cells);
    free(old.densities);
}

void domain_plan(struct domain *domain)
{
    if (domain->plan.is_made)
        return;
    domain->plan.is_made = true;
    blocks_plan(domain, domain->plan.overlap);
    if (domain->plan.ghost_places.batches > domain->plan.ghost_places.boundary_batches)
        allocate_ghosts(domain);
}

/* All that depends on the size of a cell. It reuses the rooms of the `old` domain. */
static void lay_out(struct domain *domain, struct domain *old, struct plan_settings settings)
{
    const struct scheme *scheme = domain->scheme;
    ghosts_init(&domain->plan.ghost_places, &domain->neighbours, domain->layout);
    const struct halo_buffers halo_buffers = domain_halo_buffers(domain);
    halo_init(&domain->halo, &domain->neighbours, scheme_trace_size(scheme), &halo_buffers,
              &old->halo.room);
    domain->plan.overlap = settings.overlap;
    domain->plan.scratch = old->plan.scratch;
    old->plan.scratch = (struct room){0};
    blocks_init(domain, settings.block_cells);
    place_child_means(domain);
    allocate_ghosts(domain);
    if (!settings.defers)
        domain_plan(domain);
}

static void free_layout(struct domain *domain)
{
    blocks_free(domain);
    ghosts_free(&domain->plan.ghost_places);
    free(domain->ghosts.cells);
    free(domain->ghosts.densities);
    free(domain->limiting.child_means);
    free(domain->limiting.child_means_at);
    halo_free(&domain->halo);
}

struct domain domain_init(struct domain *domain, struct mesh mesh, const struct scheme *scheme,
                          const struct setup *setup, const struct kernels *kernels,
                          struct plan_settings settings)
{
    struct neighbours neighbours;
    neighbours_init(&neighbours, &mesh);
    return domain_init_with(domain, mesh, neighbours, scheme, setup, kernels, settings);
}

struct domain domain_init_with(struct domain *domain, struct mesh mesh,
                               struct neighbours neighbours, const struct scheme *scheme,
                               const struct setup *setup, const struct kernels *kernels,
                               struct plan_settings settings)
{
    const struct layout layout = {kernels->lanes, scheme_cell_size(scheme)};
    struct domain old = *domain;
    *domain = (struct domain){
        .scheme = scheme, .setup = setup, .kernels = kernels, .layout = layout, .mesh = mesh};
    domain->batches = layout_batches(layout, mesh.count);
    domain->neighbours = neighbours;
    lay_out(domain, &old, settings);
    domain->cell_size = allocate(domain->batches * layout.lanes, sizeof(double));
    for (int64_t i = 0; i < domain->batches * layout.lanes; i++)
        domain->cell_size[i] =
            grid_cell_size(&mesh.grid, mesh.leaves[i < mesh.count ? i : mesh.count - 1].level);
    domain->limiting.pending = allocate(domain->batches, sizeof *domain->limiting.pending);
    boundary_faces_init(domain);
    return old;
}

void domain_change_rows(struct domain *domain, struct plan_settings settings)
{
    struct domain old = *domain;
    *domain = (struct domain){.scheme = old.scheme,
                              .kernels = old.kernels,
                              .layout = {old.layout.lanes, scheme_cell_size(old.scheme)},
                              .setup = old.setup,
                              .mesh = old.mesh,
                              .neighbours = old.neighbours,
                              .batches = old.batches,
                              .cell_size = old.cell_size,
                              .limiting.pending = old.limiting.pending,
                              .boundary = old.boundary};
    lay_out(domain, &old, settings);
    free_layout(&old);
}

void domain_free(struct domain *domain)
{
    free_layout(domain);
    free(domain->cell_size);
    boundary_faces_free(domain);
    free(domain->limiting.pending);
    neighbours_free(&domain->neighbours);
    mesh_free(&domain->mesh);
    *domain = (struct domain){0};
}

int64_t domain_bytes_per_cell(int dimensions)
{
    const size_t per_face = sizeof(struct neighbour) + sizeof(int64_t) + 2 * sizeof(int32_t);
    return (int64_t)(sizeof(struct leaf) + sizeof(double) + 2 * (size_t)dimensions * per_face);
}

void domain_restrict_families(const struct domain *domain, const struct stored *state,
                              const int64_t *families, int64_t count, int64_t batch,
                              struct stored *parents)
{
    const struct layout layout = domain->layout;
    int64_t cells[MAX_CHILDREN * MAX_LANES] = {0};
    for (int child = 0; child < grid_children(&domain->mesh.grid); child++)
        for (int lane = 0; lane < layout.lanes; lane++)
            cells[child * layout.lanes + lane] = layout_cell_offset(
                layout, families[layout_cell_in_lane(layout, count, batch, lane)] + child);
    domain->kernels->coarsen(domain->scheme, (struct cell_arrays){state, NULL}, cells, parents);
}
