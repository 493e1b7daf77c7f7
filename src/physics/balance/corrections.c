#include "src/physics/balance/corrections.h"

#include <stdlib.h>

#include "src/dg/blocks.h"
#include "src/dg/storage.h"

struct making {
    struct corrections *corrections;
    struct reference_state *reference;
    struct memo *shared;
    const struct domain *domain;
    const struct kept_cell **cells; /* [cell] */
};

/* One lane of a correction. With no `modes`, the rest is not set. */
struct lane {
    uint64_t modes;
    int rows;
    struct at_rest mean; /* of the gas that it is for */
    double size;
    struct at_rest of[MAX_MODES];
};

static struct correction pack(const struct making *making, const struct lane *lanes, bool is_force)
{
    const struct scheme *scheme = making->domain->scheme;
    const int64_t count = making->domain->layout.lanes;
    const double pressure = units_pressure(scheme->units);
    uint64_t modes = 0;
    int64_t rows = 0;
    for (const struct lane *lane = lanes; lane < lanes + count; lane++) {
        modes |= lane->modes;
        rows = lane->modes && lane->rows > rows ? lane->rows : rows;
    }
    if (!modes)
        return (struct correction){0};
    struct spare_batch room;
    const size_t bytes =
        (size_t)storage_bytes(scheme, (GUARDS + __builtin_popcountll(modes) * rows) * count);
    struct stored *numbers = memset(&room, 0, bytes);
    for (int n = 0; n < count; n++) {
        const struct lane *lane = &lanes[n];
        if (!lane->modes)
            continue;
        storage_put_in(scheme, numbers, INVERSE_DENSITY * count + n, 1.0 / scheme->units.density,
                       1.0 / lane->mean.row[RHO]);
        storage_put_in(scheme, numbers, INVERSE_PRESSURE * count + n, 1.0 / pressure,
                       1.0 / rest_pressure(scheme, &lane->mean));
        storage_put_in(scheme, numbers, INVERSE_TOLERANCE * count + n, 1.0,
                       1.0 / reference_tolerance(lane->size));
        int64_t at = GUARDS * count + n;
        for (uint64_t left = modes; left; left &= left - 1)
            for (int row = 0, m = __builtin_ctzll(left); row < rows; row++, at += count)
                storage_put_in(
                    scheme, numbers, at,
                    is_force ? pressure : scheme->unit_of_row[row_of_static(scheme, row)],
                    lane->modes >> m & 1 && row < lane->rows ? lane->of[m].row[row] : 0.0);
    }
    return (struct correction){modes, memo_share(making->shared, numbers, bytes), (int32_t)rows,
                               (int32_t)bytes};
}

static void find_force(const struct making *making, const struct kept_cell *cell, struct lane *lane)
{
    const struct scheme *scheme = making->domain->scheme;
    lane->modes = cell ? cell->modes[PART_FORCE] : 0;
    if (!lane->modes)
        return;
    reference_get(scheme, cell, PART_STATE, lane->of);
    lane->mean = lane->of[0];
    reference_get(scheme, cell, PART_FORCE, lane->of);
    lane->rows = 3;
    lane->size = 0.0;
    for (int m = 0; m < scheme->basis.modes; m++)
        lane->size += sqrt(squared_length(lane->of[m].row));
    lane->size /= rest_pressure(scheme, &lane->mean);
}

/* The state that a cell in balance has on a face itself, and its own trace there. */
static void find_on_face(const struct scheme *scheme, const struct kept_cell *cell, int face,
                         struct at_rest *on_face, struct at_rest *trace)
{
    struct at_rest state[MAX_MODES];
    reference_get(scheme, cell, PART_STATE, state);
    rest_trace(&scheme->basis, state, face, trace);
    reference_get(scheme, cell, PART_SHIFTS + face, on_face);
    for (int f = 0; f < scheme->basis.face_modes; f++)
        rest_add(&on_face[f], 1.0, &trace[f]);
}

/* Turns the state on a face, which the lane has, into the shift from a `trace` to it. */
static void shift_from(const struct scheme *scheme, const struct at_rest *trace, struct lane *lane)
{
    for (int f = 0; f < scheme->basis.face_modes; f++)
        rest_add(&lane->of[f], -1.0, &trace[f]);
    lane->mean = trace[0];
    lane->size = rest_size(scheme, trace, lane->of, scheme->basis.face_modes);
    lane->modes = isfinite(lane->size)
                      ? reference_notable(scheme, trace, lane->of, scheme->basis.face_modes)
                      : 0;
    lane->rows = reference_notable_rows(scheme, trace, lane->of, scheme->basis.face_modes);
}

static void shift_own_face(const struct making *making, const struct kept_cell *cell, int face,
                           struct lane *lane)
{
    struct at_rest trace[MAX_FACE_MODES];
    if (!cell || !cell->modes[PART_SHIFTS + face])
        return;
    find_on_face(making->domain->scheme, cell, face, lane->of, trace);
    shift_from(making->domain->scheme, trace, lane);
}

/* For the part of a coarse leaf's face that belongs to one `child`. */
static void shift_subface(const struct making *making, struct leaf child, int face,
                          struct lane *lane)
{
    const struct scheme *scheme = making->domain->scheme;
    const struct grid *grid = &making->domain->mesh.grid;
    const struct kept_cell *coarse = reference_cell(making->reference, leaf_parent(grid, child));
    const struct kept_cell *fine = coarse ? reference_cell(making->reference, child) : NULL;
    struct at_rest state[MAX_MODES], part[MAX_MODES], trace[MAX_FACE_MODES];
    if (!fine)
        return;
    find_on_face(scheme, fine, face, lane->of, trace);
    reference_get(scheme, coarse, PART_STATE, state);
    rest_prolong(&scheme->basis, state, leaf_child_number(grid, child), part);
    rest_trace(&scheme->basis, part, face, trace);
    shift_from(scheme, trace, lane);
}

/* For a ghost that shows the joined traces of the children of a `parent`. */
static void shift_joined_face(const struct making *making, struct leaf parent, int face,
                              struct lane *lane)
{
    const struct scheme *scheme = making->domain->scheme;
    const struct basis *basis = &scheme->basis;
    const struct kept_cell *cell = reference_cell(making->reference, parent);
    struct at_rest on_face[MAX_FACE_MODES], trace[MAX_FACE_MODES], joined[MAX_FACE_MODES] = {0};
    if (!cell)
        return;
    find_on_face(scheme, cell, face, lane->of, trace);
    for (int sub = 0; sub < basis->subfaces; sub++) {
        cell = reference_cell(making->reference, leaf_child(&making->domain->mesh.grid, parent,
                                                            child_on_face(face, sub)));
        if (!cell)
            return;
        find_on_face(scheme, cell, face, on_face, trace);
        for (int f = 0; f < basis->face_modes; f++)
            for (int whole = f; whole < basis->face_modes; whole++)
                rest_add(&joined[whole], basis->subface[sub][f][whole] / basis->subfaces,
                         &trace[f]);
    }
    shift_from(scheme, joined, lane);
}

static int64_t cell_at(const struct domain *domain, int64_t offset)
{
    return layout_cell_in_lane(domain->layout, domain->mesh.count,
                               offset / layout_batch_offset(domain->layout, 1),
                               (int)(offset & (domain->layout.lanes - 1)));
}

/* At least one of a face's `cells` is no ghost. What an idle lane gets does not matter. */
static void shift_conforming(const struct making *making, int axis, const int64_t *cells,
                             struct lane *sides[2])
{
    const struct domain *domain = making->domain;
    const enum side own = cells[0] >= 0 ? LOW : HIGH;
    const int64_t cell = cell_at(domain, cells[own == LOW ? 0 : domain->layout.lanes]);
    const int face = face_number(axis, own == LOW ? HIGH : LOW);
    const int relation = neighbour_across(&domain->neighbours, cell, face).relation;
    const int64_t other = (int64_t)neighbour_across(&domain->neighbours, cell, face).index;
    struct leaf across;
    shift_own_face(making, making->cells[cell], face, sides[own]);
    if (!leaf_across(&domain->mesh.grid, domain->mesh.leaves[cell], face, &across))
        return;
    if (relation == NEIGHBOUR_SAME)
        shift_own_face(making,
                       other < domain->mesh.count ? making->cells[other]
                                                  : reference_cell(making->reference, across),
                       face_opposite(face), sides[!own]);
    else if (domain->neighbours.is_level && relation == NEIGHBOUR_COARSER)
        shift_subface(making, across, face_opposite(face), sides[!own]);
    else if (domain->neighbours.is_level)
        shift_joined_face(making, across, face_opposite(face), sides[!own]);
}

static void shift_hanging(const struct making *making, const struct face_job *job,
                          const int64_t *cells, int subface, struct lane *sides[2])
{
    const struct domain *domain = making->domain;
    const struct grid *grid = &domain->mesh.grid;
    const enum side coarse = job->kind == FACE_COARSE_LEFT ? LOW : HIGH;
    const int face = face_number(job->axis, coarse == LOW ? HIGH : LOW);
    struct leaf leaf =
        domain->mesh.leaves[cell_at(domain, cells[cells[0] >= 0 ? 0 : domain->layout.lanes])];
    if (cells[0] < 0) {
        leaf_across(grid, leaf, face_opposite(face), &leaf);
        leaf = leaf_parent(grid, leaf);
    }
    leaf = leaf_child(grid, leaf, child_on_face(face, subface));
    shift_subface(making, leaf, face, sides[coarse]);
    leaf_across(grid, leaf, face, &leaf);
    shift_own_face(making, reference_cell(making->reference, leaf), face_opposite(face),
                   sides[!coarse]);
}

static const struct correction *shift_job(const struct making *making, const struct block *block,
                                          const struct face_job *job)
{
    const struct domain *domain = making->domain;
    const int subfaces = job->kind == FACE_CONFORMING ? 1 : domain->scheme->basis.subfaces;
    struct correction shifts[MAX_SUBFACES][2];
    uint64_t any = 0;
    for (int sub = 0; sub < subfaces; sub++) {
        struct lane lanes[2][MAX_LANES];
        for (int lane = 0; lane < domain->layout.lanes; lane++) {
            const int64_t *cells = block->face_cells.items + job->first_cell + lane;
            struct lane *sides[2] = {&lanes[LOW][lane], &lanes[HIGH][lane]};
            sides[LOW]->modes = sides[HIGH]->modes = 0;
            if (job->kind == FACE_CONFORMING)
                shift_conforming(making, job->axis, cells, sides);
            else
                shift_hanging(making, job, cells, sub, sides);
        }
        for (int side = LOW; side <= HIGH; side++) {
            shifts[sub][side] = pack(making, lanes[side], false);
            any |= shifts[sub][side].modes;
        }
    }
    return any ? memo_share(making->shared, shifts, (size_t)subfaces * sizeof *shifts) : NULL;
}

static void make_block(const struct block *block, void *context)
{
    const struct making *making = context;
    const struct domain *domain = making->domain;
    const struct correction **shifts = allocate(block->jobs.count + 2, sizeof(void *));
    making->corrections->shifts[block - domain->plan.blocks.items] = shifts;
    for (int64_t job = 0; job < block->jobs.count; job++)
        shifts[job] = shift_job(making, block, &block->jobs.items[job]);
    for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches; batch++) {
        struct lane lanes[MAX_LANES];
        for (int lane = 0; lane < domain->layout.lanes; lane++) {
            const int64_t cell =
                layout_cell_in_lane(domain->layout, domain->mesh.count, batch, lane);
            find_force(making, making->cells[cell], &lanes[lane]);
        }
        making->corrections->forces[batch] = pack(making, lanes, true);
    }
}

void corrections_make(struct corrections *corrections, struct reference_state *reference,
                      struct memo *shared, struct domain *domain)
{
    domain_plan(domain);
    corrections->blocks = domain->plan.blocks.count;
    corrections->shifts = allocate(corrections->blocks, sizeof(void *));
    corrections->forces = allocate(domain->batches + 1, sizeof *corrections->forces);
    const struct kept_cell **cells = allocate(domain->mesh.count + 1, sizeof(void *));
#pragma omp parallel for schedule(dynamic, 64) if (domain->mesh.count > CELLS_WORTH_THREADS)
    for (int64_t cell = 0; cell < domain->mesh.count; cell++)
        cells[cell] = reference_cell(reference, domain->mesh.leaves[cell]);
    domain_for_blocks(domain, BLOCKS_ALL, make_block,
                      &(struct making){corrections, reference, shared, domain, cells});
    free((void *)cells);
    domain->plan.shifts = corrections->shifts;
}

void corrections_free(struct corrections *corrections)
{
    for (int64_t block = 0; block < corrections->blocks; block++)
        free((void *)corrections->shifts[block]);
    free((void *)corrections->shifts);
    free(corrections->forces);
    *corrections = (struct corrections){0};
}
