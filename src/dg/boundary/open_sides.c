#include "src/dg/boundary/open_sides.h"

#include <stdlib.h>
#include <string.h>

#include "src/dg/boundary_faces.h"
#include "src/dg/storage.h"

bool open_sides_remember(const struct domain *domain, int face)
{
    return boundary_is_open(domain->mesh.grid.boundary[face]) &&
           domain->scheme->outflow == OUTFLOW_CHARACTERISTIC;
}

static bool face_remembers(const struct domain *domain, int64_t n)
{
    return open_sides_remember(domain, domain->neighbours.boundaries.items[n].face);
}

static double *memory_of(const struct domain *domain, int64_t n)
{
    return domain->boundary.exterior + n * scheme_side_memory_size(domain->scheme);
}

static struct layout layout_of(const struct domain *domain)
{
    return (struct layout){domain->layout.lanes, scheme_side_memory_size(domain->scheme)};
}

static size_t memory_bytes(const struct domain *domain)
{
    return (size_t)scheme_side_memory_size(domain->scheme) * sizeof(double);
}

void open_sides_recall(const struct domain *domain, const struct side_batch *batch, double *memory)
{
    for (int lane = 0; lane < domain->layout.lanes; lane++)
        layout_put_cell(layout_of(domain), memory, lane, memory_of(domain, batch->boundary[lane]));
}

/* With no state `before`, only the faces that have no memory are written. */
struct remembering {
    const struct stage_parameters *now;
    const struct stored *before, *after;
    double length;
    side_heating *find_heating;
    const void *context;
};

static struct open_step step_of(const struct domain *domain, const struct remembering *r, int face)
{
    const struct side_survey *survey = &domain->setup->sides[face];
    const double pull = domain->setup->gravity[face_axis(face)] * (face_side(face) == LOW ? 1 : -1);
    const bool has_floor =
        pull > 0.0 && !boundary_is_open(domain->mesh.grid.boundary[face_opposite(face)]);
    const struct grid *grid = &domain->mesh.grid;
    double width = INFINITY;
    for (int axis = 0; axis < grid->dimensions; axis++)
        width = fmin(width, grid->upper[axis] - grid->lower[axis]);
    return (struct open_step){.length = r->length,
                              .box_width = width,
                              .box_length = grid_longest_side(grid),
                              .is_settled = r->now->time >= survey->settled_at,
                              .is_held_up = pull != 0.0 && (has_floor || survey->is_stratified)};
}

/* The ambient gas is heated and cooled as itself, whatever lies in the cell. */
static void find_heatings(const struct domain *domain, const struct remembering *r,
                          const struct side_batch *batch, const double *memory,
                          struct spare_batch room[2], struct open_step *step)
{
    if (!r->find_heating(r->context, batch, step, stored_in(&room[0])))
        return;
    struct spare_batch cells;
    struct open_step ambient = *step;
    ambient.before = ambient.after = memcpy(&cells, step->before, storage_batch_bytes(domain));
    domain->kernels->ambient_cells(domain->scheme, batch->face, memory, &cells);
    r->find_heating(r->context, batch, &ambient, stored_in(&room[1]));
    step->heating = &room[0];
    step->ambient_heating = &room[1];
}

static void remember_batch(struct domain *domain, const struct side_batch *batch, void *context)
{
    const struct remembering *r = context;
    if (!open_sides_remember(domain, batch->face))
        return;
    struct spare_batch room[4];
    struct stored *cells[2] = {stored_in(&room[0]), stored_in(&room[1])};
    double memory[MAX_SIDE_MEMORY * MAX_LANES];
    double sizes[MAX_LANES];
    for (int lane = 0; lane < domain->layout.lanes; lane++)
        sizes[lane] = domain->cell_size[batch->cell[lane]];
    if (r->before)
        domain_collect_side(domain, batch, r->before, cells[0]);
    domain_collect_side(domain, batch, r->after, cells[1]);
    open_sides_recall(domain, batch, memory);
    struct open_step step = step_of(domain, r, batch->face);
    step.before = r->before ? cells[0] : NULL;
    step.after = cells[1];
    step.cell_size = sizes;
    if (r->before)
        find_heatings(domain, r, batch, memory, room + 2, &step);
    domain->kernels->remember_outside(domain->scheme, r->now, batch->face, &step, memory);
    for (int lane = 0; lane < batch->count; lane++) {
        const int64_t n = batch->boundary[lane];
        if (r->before || !domain->boundary.has_exterior[n])
            layout_get_cell(layout_of(domain), memory, lane, memory_of(domain, n));
        domain->boundary.has_exterior[n] = true;
    }
}

void open_sides_start(struct domain *domain, const struct stage_parameters *now,
                      const struct stored *state)
{
    domain_for_sides(domain, remember_batch, &(struct remembering){.now = now, .after = state});
}

void open_sides_advance(struct domain *domain, const struct stage_parameters *now,
                        const struct stored *before, const struct stored *after, double length,
                        side_heating *find_heating, const void *context)
{
    domain_for_sides(domain, remember_batch,
                     &(struct remembering){now, before, after, length, find_heating, context});
}

int64_t open_sides_count(const struct domain *domain)
{
    int64_t count = 0;
    for (int64_t n = 0; n < domain->neighbours.boundaries.count; n++)
        count += face_remembers(domain, n);
    return count;
}

double *open_sides_save(const struct domain *domain)
{
    char *memories = allocate(open_sides_count(domain), memory_bytes(domain));
    for (int64_t n = 0, saved = 0; n < domain->neighbours.boundaries.count; n++)
        if (face_remembers(domain, n))
            memcpy(memories + (size_t)saved++ * memory_bytes(domain), memory_of(domain, n),
                   memory_bytes(domain));
    return (double *)memories;
}

static void take_memory(struct domain *domain, int64_t n, const double *memory, int64_t numbers)
{
    memcpy(memory_of(domain, n), memory, (size_t)numbers * sizeof *memory);
    domain->boundary.has_exterior[n] = true;
}

void open_sides_load(struct domain *domain, const double *memories, int64_t numbers)
{
    for (int64_t n = 0, loaded = 0; n < domain->neighbours.boundaries.count; n++)
        if (face_remembers(domain, n))
            take_memory(domain, n, memories + loaded++ * numbers, numbers);
}

/* A memory on its way to the rank that now owns its cell's key. */
struct parcel {
    struct leaf leaf;
    int64_t face;
    double memory[];
};

static int64_t boundary_of(const struct domain *domain, uint64_t key, int face)
{
    const int64_t cell = leaves_find(domain->mesh.leaves, domain->mesh.count, key, 0);
    return (int64_t)neighbour_across(&domain->neighbours, cell, face).index;
}

/* Adds to the ambient gas of a face that of the whole face that it was a part of, or of a part. */
static void add_ambient(const struct scheme *scheme, const double *from, int subface, bool is_split,
                        double *to)
{
    const struct basis *basis = &scheme->basis;
    const int rows = scheme_psi_row(scheme), first = scheme_side_ambient(scheme);
    for (int part = 0; part < basis->face_modes; part++)
        for (int whole = 0; whole < basis->face_modes; whole++) {
            const double share =
                basis->subface[subface][part][whole] / (is_split ? 1 : basis->subfaces);
            for (int row = 0; row < rows; row++)
                to[first + (is_split ? part : whole) * rows + row] +=
                    share * from[first + (is_split ? whole : part) * rows + row];
        }
}

/* A face that is split or merged keeps only its ambient gas. A family stays on one rank. */
static void unpack(struct domain *domain, const struct parcel *parcel)
{
    const struct mesh *mesh = &domain->mesh;
    const int face = (int)parcel->face;
    const struct leaf old = parcel->leaf;
    const int64_t level = mesh->leaves[leaves_find(mesh->leaves, mesh->count, old.key, 0)].level;
    if (level == old.level)
        take_memory(domain, boundary_of(domain, old.key, face), parcel->memory,
                    scheme_side_memory_size(domain->scheme));
    if (level < old.level)
        add_ambient(domain->scheme, parcel->memory,
                    subface_of_child(face_axis(face), leaf_child_number(&mesh->grid, old)), false,
                    memory_of(domain, boundary_of(domain, old.key, face)));
    for (int sub = 0; level > old.level && sub < domain->scheme->basis.subfaces; sub++) {
        const struct leaf child = leaf_child(&mesh->grid, old, child_on_face(face, sub));
        add_ambient(domain->scheme, parcel->memory, sub, true,
                    memory_of(domain, boundary_of(domain, child.key, face)));
    }
}

void open_sides_move(const struct domain *from, struct domain *to,
                     const struct partition *partition)
{
    if (!grid_has_open_side(&to->mesh.grid))
        return;
    const size_t size = sizeof(struct parcel) + memory_bytes(to);
    char *outgoing = allocate(open_sides_count(from), size);
    int64_t packed = 0;
    for (int64_t n = 0; n < from->neighbours.boundaries.count; n++) {
        if (!from->boundary.has_exterior[n])
            continue;
        const struct cell_face inside = from->neighbours.boundaries.items[n];
        struct parcel *parcel = (struct parcel *)(outgoing + (size_t)packed++ * size);
        *parcel = (struct parcel){from->mesh.leaves[inside.cell], inside.face};
        memcpy(parcel->memory, memory_of(from, n), memory_bytes(to));
    }
    int64_t received = 0;
    char *incoming = partition_deliver(partition, outgoing, packed, size, &received);
    for (int64_t n = 0; n < received; n++)
        unpack(to, (const struct parcel *)(incoming + (size_t)n * size));
    free(incoming);
    free(outgoing);
}
