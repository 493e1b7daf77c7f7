#include "src/dg/boundary/open_boundaries.h"

#include <stdlib.h>
#include <string.h>

#include "src/dg/boundary_faces.h"
#include "src/dg/storage.h"

bool open_boundaries_have_exterior(const struct domain *domain, int face)
{
    return boundary_is_open(domain->mesh.grid.boundary[face]) &&
           domain->scheme->outflow == OUTFLOW_CHARACTERISTIC;
}

static bool face_has_exterior(const struct domain *domain, int64_t n)
{
    return open_boundaries_have_exterior(domain, domain->neighbours.boundaries.items[n].face);
}

static double *exterior_of(const struct domain *domain, int64_t n)
{
    return domain->boundary.exterior + n * scheme_exterior_size(domain->scheme);
}

static struct layout layout_of(const struct domain *domain)
{
    return (struct layout){domain->layout.lanes, scheme_exterior_size(domain->scheme)};
}

static size_t exterior_bytes(const struct domain *domain)
{
    return (size_t)scheme_exterior_size(domain->scheme) * sizeof(double);
}

void open_boundaries_recall(const struct domain *domain, const struct boundary_batch *batch,
                            double *exterior)
{
    for (int lane = 0; lane < domain->layout.lanes; lane++)
        layout_put_cell(layout_of(domain), exterior, lane,
                        exterior_of(domain, batch->boundary[lane]));
}

/* With no state `before`, only the faces that have no exterior state are written. */
struct advancing {
    const struct stage_parameters *now;
    const struct stored *before, *after;
    double length;
    boundary_heating *find_heating;
    const void *context;
};

static struct open_step step_of(const struct domain *domain, const struct advancing *r, int face)
{
    const struct boundary_survey *survey = &domain->setup->sides[face];
    const double pull = domain->setup->inward_pull[face];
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
static void find_heatings(const struct domain *domain, const struct advancing *r,
                          const struct boundary_batch *batch, const double *exterior,
                          struct spare_batch room[2], struct open_step *step)
{
    if (!r->find_heating(r->context, batch, step, stored_in(&room[0])))
        return;
    struct spare_batch cells;
    struct open_step ambient = *step;
    ambient.before = ambient.after = memcpy(&cells, step->before, storage_batch_bytes(domain));
    domain->kernels->ambient_cells(domain->scheme, batch->face, exterior, &cells);
    r->find_heating(r->context, batch, &ambient, stored_in(&room[1]));
    step->heating = &room[0];
    step->ambient_heating = &room[1];
}

static void advance_batch(struct domain *domain, const struct boundary_batch *batch, void *context)
{
    const struct advancing *r = context;
    if (!open_boundaries_have_exterior(domain, batch->face))
        return;
    struct spare_batch room[4];
    struct stored *cells[2] = {stored_in(&room[0]), stored_in(&room[1])};
    double exterior[MAX_EXTERIOR_SIZE * MAX_LANES];
    double sizes[MAX_LANES];
    for (int lane = 0; lane < domain->layout.lanes; lane++)
        sizes[lane] = domain->cell_size[batch->cell[lane]];
    if (r->before)
        domain_collect_boundary(domain, batch, r->before, cells[0]);
    domain_collect_boundary(domain, batch, r->after, cells[1]);
    open_boundaries_recall(domain, batch, exterior);
    struct open_step step = step_of(domain, r, batch->face);
    step.before = r->before ? cells[0] : NULL;
    step.after = cells[1];
    step.cell_size = sizes;
    if (r->before)
        find_heatings(domain, r, batch, exterior, room + 2, &step);
    domain->kernels->advance_exterior(domain->scheme, r->now, batch->face, &step, exterior);
    for (int lane = 0; lane < batch->count; lane++) {
        const int64_t n = batch->boundary[lane];
        if (r->before || !domain->boundary.has_exterior[n])
            layout_get_cell(layout_of(domain), exterior, lane, exterior_of(domain, n));
        domain->boundary.has_exterior[n] = true;
    }
}

void open_boundaries_start(struct domain *domain, const struct stage_parameters *now,
                           const struct stored *state)
{
    domain_for_boundaries(domain, advance_batch, &(struct advancing){.now = now, .after = state});
}

void open_boundaries_advance(struct domain *domain, const struct stage_parameters *now,
                             const struct stored *before, const struct stored *after, double length,
                             boundary_heating *find_heating, const void *context)
{
    domain_for_boundaries(domain, advance_batch,
                          &(struct advancing){now, before, after, length, find_heating, context});
}

int64_t open_boundaries_count(const struct domain *domain)
{
    int64_t count = 0;
    for (int64_t n = 0; n < domain->neighbours.boundaries.count; n++)
        count += face_has_exterior(domain, n);
    return count;
}

double *open_boundaries_save(const struct domain *domain)
{
    char *exteriors = allocate(open_boundaries_count(domain), exterior_bytes(domain));
    for (int64_t n = 0, saved = 0; n < domain->neighbours.boundaries.count; n++)
        if (face_has_exterior(domain, n))
            memcpy(exteriors + (size_t)saved++ * exterior_bytes(domain), exterior_of(domain, n),
                   exterior_bytes(domain));
    return (double *)exteriors;
}

static void take_exterior(struct domain *domain, int64_t n, const double *exterior, int64_t numbers)
{
    memcpy(exterior_of(domain, n), exterior, (size_t)numbers * sizeof *exterior);
    domain->boundary.has_exterior[n] = true;
}

void open_boundaries_load(struct domain *domain, const double *exteriors, int64_t numbers)
{
    for (int64_t n = 0, loaded = 0; n < domain->neighbours.boundaries.count; n++)
        if (face_has_exterior(domain, n))
            take_exterior(domain, n, exteriors + loaded++ * numbers, numbers);
}

/* An exterior state on its way to the rank that now owns its cell's key. */
struct message {
    struct leaf leaf;
    int64_t face;
    double exterior[];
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
    const int rows = scheme_psi_row(scheme), first = scheme_boundary_ambient(scheme);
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
static void unpack(struct domain *domain, const struct message *message)
{
    const struct mesh *mesh = &domain->mesh;
    const int face = (int)message->face;
    const struct leaf old = message->leaf;
    const int64_t level = mesh->leaves[leaves_find(mesh->leaves, mesh->count, old.key, 0)].level;
    if (level == old.level)
        take_exterior(domain, boundary_of(domain, old.key, face), message->exterior,
                      scheme_exterior_size(domain->scheme));
    if (level < old.level)
        add_ambient(domain->scheme, message->exterior,
                    subface_of_child(face_axis(face), leaf_child_number(&mesh->grid, old)), false,
                    exterior_of(domain, boundary_of(domain, old.key, face)));
    for (int sub = 0; level > old.level && sub < domain->scheme->basis.subfaces; sub++) {
        const struct leaf child = leaf_child(&mesh->grid, old, child_on_face(face, sub));
        add_ambient(domain->scheme, message->exterior, sub, true,
                    exterior_of(domain, boundary_of(domain, child.key, face)));
    }
}

void open_boundaries_move(const struct domain *from, struct domain *to,
                          const struct partition *partition)
{
    if (!grid_has_open_boundary(&to->mesh.grid))
        return;
    const size_t size = sizeof(struct message) + exterior_bytes(to);
    char *outgoing = allocate(open_boundaries_count(from), size);
    int64_t packed = 0;
    for (int64_t n = 0; n < from->neighbours.boundaries.count; n++) {
        if (!from->boundary.has_exterior[n])
            continue;
        const struct cell_face inside = from->neighbours.boundaries.items[n];
        struct message *message = (struct message *)(outgoing + (size_t)packed++ * size);
        *message = (struct message){from->mesh.leaves[inside.cell], inside.face};
        memcpy(message->exterior, exterior_of(from, n), exterior_bytes(to));
    }
    int64_t received = 0;
    char *incoming = partition_deliver(partition, outgoing, packed, size, &received);
    for (int64_t n = 0; n < received; n++)
        unpack(to, (const struct message *)(incoming + (size_t)n * size));
    free(incoming);
    free(outgoing);
}
