#include "src/mesh/plan/block.h"

#include <stdlib.h>
#include <string.h>

#include "src/mesh/plan/halo_buffers.h"

/* Faces wait in queues until a batch is full. But a conforming high face keeps the lane of its
 * cell, even if that leaves others idle: then neither the cells on the left nor their records need
 * gathering. */
enum queue { QUEUE_HIGH, QUEUE_LOW, QUEUE_COARSE_LEFT, QUEUE_COARSE_RIGHT, QUEUES };

/* Where a cell finds the flux through one of its faces. */
struct source {
    int32_t job; /* -1 until planned */
    int16_t record, lane;
};

struct planner {
    const struct block_context *context;
    struct block *block;
    int64_t first_cell, cells;
    int faces, lanes, subfaces;
    struct source *sources;                     /* [cell - first_cell][face] */
    struct source open[MAX_DIMENSIONS][QUEUES]; /* the lane that each queue filled last */
};

static struct source *source_of(const struct planner *planner, int64_t cell, int face)
{
    return &planner->sources[(cell - planner->first_cell) * planner->faces + face];
}

static bool is_in_block(const struct planner *planner, int64_t cell)
{
    return cell >= planner->first_cell && cell < planner->first_cell + planner->cells;
}

static void assign(struct planner *planner, int64_t cell, int face, struct source source,
                   int record)
{
    source.record = (int16_t)record;
    if (is_in_block(planner, cell) && source_of(planner, cell, face)->job < 0)
        *source_of(planner, cell, face) = source;
}

/* The complement of a batch of ghosts stands for its first lane. */
static int64_t offset_of(const struct planner *planner, int64_t cell)
{
    const struct block_context *context = planner->context;
    if (cell < 0)
        return ~layout_batch_offset(context->layout, ~cell);
    if (cell < context->neighbours->cells)
        return layout_cell_offset(context->layout, cell);
    return ~layout_cell_offset(
        context->layout, ghosts_place(context->ghosts, context->neighbours, context->layout, cell));
}

/* Gives the face between `cells` a lane. A new job starts with that face in every lane, but for
 * the left cells of high faces, which are their whole batch. */
static struct source enqueue(struct planner *planner, int axis, enum queue queue,
                             const int64_t *cells, int count)
{
    static const enum face_kind kinds[QUEUES] = {FACE_CONFORMING, FACE_CONFORMING, FACE_COARSE_LEFT,
                                                 FACE_COARSE_RIGHT};
    struct block *block = planner->block;
    struct source *open = &planner->open[axis][queue];
    const int own_lane = (int)(cells[0] & (planner->lanes - 1));
    if (open->job < 0 || open->lane + 1 == planner->lanes) {
        *open = (struct source){.job = (int32_t)block->jobs.count, .lane = -1};
        *LIST_APPEND(block->jobs) =
            (struct face_job){.axis = (int8_t)axis,
                              .kind = (int8_t)kinds[queue],
                              .first_cell = (int32_t)block->face_cells.count,
                              .level_faces = -1,
                              .upcoming = -1};
        for (int i = 0; i < count; i++) {
            const int64_t offset = offset_of(planner, cells[i]);
            for (int lane = 0; lane < planner->lanes; lane++)
                *LIST_APPEND(block->face_cells) =
                    offset + (queue == QUEUE_HIGH && i == 0 ? lane - own_lane : 0);
        }
    }
    open->lane = (int16_t)(queue == QUEUE_HIGH ? own_lane : open->lane + 1);
    int64_t *lane = block->face_cells.items + block->jobs.items[open->job].first_cell + open->lane;
    for (int64_t i = 0; i < count; i++)
        lane[i * planner->lanes] = offset_of(planner, cells[i]);
    return *open;
}

static void plan_conforming(struct planner *planner, int64_t cell, int face, int64_t other)
{
    const int axis = face_axis(face);
    const int right_record = scheme_has_two_sided_fluxes(planner->context->scheme);
    if (face_side(face) == LOW) {
        const struct source source = enqueue(planner, axis, QUEUE_LOW, (int64_t[]){other, cell}, 2);
        assign(planner, cell, face, source, right_record);
        return;
    }
    const struct source source = enqueue(planner, axis, QUEUE_HIGH, (int64_t[]){cell, other}, 2);
    assign(planner, cell, face, source, 0);
    assign(planner, other, face_opposite(face), source, right_record);
}

/* A job's ghosts of other levels are made just before it, each in the lane that reads it. */
static void plan_level_face(struct planner *planner, int64_t cell, int face, int32_t subface)
{
    struct block *block = planner->block;
    plan_conforming(planner, cell, face, ~(block->level_ghosts + face_axis(face)));
    const struct source source = *source_of(planner, cell, face);
    struct face_job *job = &block->jobs.items[source.job];
    block->face_cells
        .items[job->first_cell + (int)face_side(face) * planner->lanes + source.lane] -=
        source.lane;
    job->between_levels |= (uint16_t)(1U << source.lane);
    if (job->level_faces < 0) {
        job->level_faces = (int32_t)block->level_faces.count;
        for (int lane = 0; lane < planner->lanes; lane++)
            *LIST_APPEND(block->level_faces) = subface;
    }
    block->level_faces.items[job->level_faces + source.lane] = subface;
}

static struct source enqueue_hanging(struct planner *planner, int coarse_face, const int64_t *cells)
{
    return enqueue(planner, face_axis(coarse_face),
                   face_side(coarse_face) == HIGH ? QUEUE_COARSE_LEFT : QUEUE_COARSE_RIGHT, cells,
                   1 + planner->subfaces);
}

static void plan_own_coarse_face(struct planner *planner, int64_t coarse, int face)
{
    const struct neighbours *neighbours = planner->context->neighbours;
    const int64_t *finer =
        &neighbours->finer.items[neighbour_across(neighbours, coarse, face).index];
    int64_t cells[1 + MAX_SUBFACES] = {coarse};
    for (int sub = 0; sub < planner->subfaces; sub++)
        cells[1 + sub] = finer[sub];
    const struct source source = enqueue_hanging(planner, face, cells);
    assign(planner, coarse, face, source, 0);
    for (int sub = 0; sub < planner->subfaces; sub++)
        assign(planner, finer[sub], face_opposite(face), source, 1 + sub);
}

/* The leaf that is another child of the same parent, if a path of this rank's cells leads there. */
static int64_t find_sibling(const struct planner *planner, int64_t cell, int child, int wanted)
{
    const struct neighbours *neighbours = planner->context->neighbours;
    for (int axis = 0; axis < MAX_DIMENSIONS && cell >= 0; axis++) {
        if (!((child ^ wanted) >> axis & 1))
            continue;
        const struct neighbour across =
            neighbour_across(neighbours, cell, face_number(axis, wanted >> axis & 1));
        cell = across.relation == NEIGHBOUR_SAME && (int64_t)across.index < neighbours->cells
                   ? (int64_t)across.index
                   : -1;
    }
    return cell;
}

/* This fine cell stands in for any of the others that are unknown to this rank. */
static void plan_remote_coarse_face(struct planner *planner, int64_t fine, int face, int64_t ghost)
{
    const struct mesh *mesh = planner->context->mesh;
    const int child = leaf_child_number(&mesh->grid, mesh->leaves[fine]);
    int64_t siblings[MAX_SUBFACES] = {0}, cells[1 + MAX_SUBFACES] = {ghost};
    for (int sub = 0; sub < planner->subfaces; sub++) {
        siblings[sub] = find_sibling(planner, fine, child, child_on_face(face, sub));
        cells[1 + sub] = siblings[sub] < 0 ? fine : siblings[sub];
    }
    const struct source source = enqueue_hanging(planner, face_opposite(face), cells);
    for (int sub = 0; sub < planner->subfaces; sub++)
        assign(planner, siblings[sub], face, source, 1 + sub);
}

static void plan_face(struct planner *planner, int64_t cell, int face)
{
    const struct neighbours *neighbours = planner->context->neighbours;
    const struct neighbour across = neighbour_across(neighbours, cell, face);
    const int64_t index = (int64_t)across.index;
    if (across.relation == NEIGHBOUR_SAME) {
        plan_conforming(planner, cell, face, index);
    } else if (across.relation == NEIGHBOUR_BOUNDARY) {
        plan_conforming(planner, cell, face, neighbours_boundary_cell(neighbours, index));
        const struct source *source = source_of(planner, cell, face);
        struct face_job *job = &planner->block->jobs.items[source->job];
        job->on_boundary |= (uint16_t)(1U << source->lane);
        job->side = (int8_t)face; /* low and high faces never share a job */
    } else if (neighbours->is_level) {
        plan_level_face(planner, cell, face,
                        (int32_t)(across.relation == NEIGHBOUR_FINER ? ~index : index));
    } else if (across.relation == NEIGHBOUR_FINER) {
        plan_own_coarse_face(planner, cell, face);
    } else {
        const int64_t coarse = neighbours->coarser.items[index].coarse;
        if (coarse < neighbours->cells)
            plan_own_coarse_face(planner, coarse, face_opposite(face));
        else
            plan_remote_coarse_face(planner, cell, face, coarse);
    }
}

static void plan_faces(struct planner *planner, int batch, unsigned faces)
{
    const int64_t first = planner->first_cell + (int64_t)batch * planner->lanes;
    const int64_t end = first + planner->lanes;
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        planner->open[axis][QUEUE_HIGH].job = -1;
    for (int face = planner->faces - 1; face >= 0; face--) /* each high face before its low */
        for (int64_t cell = first; faces >> face & 1 && cell < end && is_in_block(planner, cell);
             cell++)
            if (source_of(planner, cell, face)->job < 0)
                plan_face(planner, cell, face);
}

static void close_queues(struct planner *planner)
{
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        for (int queue = 0; queue < QUEUES; queue++)
            planner->open[axis][queue].job = -1;
}

static void plan_jobs(struct planner *planner, const struct batch_faces *faces)
{
    struct block *block = planner->block;
    struct turn *turn = block->turns;
    close_queues(planner);
    for (int batch = 0; batch < block->batches; batch++) {
        plan_faces(planner, batch, faces[batch].early);
        if (!faces[batch].remote)
            *turn++ = (struct turn){batch, (int32_t)block->jobs.count};
    }
    block->early_turns = (int)(turn - block->turns);
    block->early_jobs = (int)block->jobs.count;
    close_queues(planner); /* or an early job would get a remote face */
    for (int batch = 0; batch < block->batches; batch++)
        if (faces[batch].remote) {
            plan_faces(planner, batch, ~0U);
            *turn++ = (struct turn){batch, (int32_t)block->jobs.count};
        }
}

/* Hands out the scratch space: a job takes the most recently freed place of its size. */
static void place_records(struct planner *planner)
{
    const struct scheme *scheme = planner->context->scheme;
    struct block *block = planner->block;
    struct face_job *jobs = block->jobs.items;
    const int32_t record_size = scheme_record_stride(scheme) * planner->lanes;
    LIST_OF(int32_t) free_places[2] = {{0}};
    int32_t *readers = allocate(block->jobs.count, sizeof *readers);
    for (int64_t i = 0; i < planner->cells * planner->faces; i++)
        readers[planner->sources[i].job]++;

    int32_t *offset = block->record_offsets;
    for (int turn = 0, placed = 0; turn < block->batches; turn++) {
        for (; placed < block->turns[turn].jobs; placed++) {
            const int size = jobs[placed].kind != FACE_CONFORMING;
            if (free_places[size].count == 0) {
                *LIST_APPEND(free_places[size]) = block->scratch_size;
                block->scratch_size += block_job_records(scheme, &jobs[placed]) * record_size;
            }
            jobs[placed].records = free_places[size].items[--free_places[size].count];
        }
        for (int face = 0; face < planner->faces; face++)
            for (int lane = 0; lane < planner->lanes; lane++, offset++) {
                const int64_t cell = (int64_t)block->turns[turn].batch * planner->lanes + lane;
                if (cell >= planner->cells) {
                    *offset = offset[-1];
                    continue;
                }
                const struct source source = planner->sources[cell * planner->faces + face];
                const struct face_job *job = &jobs[source.job];
                *offset = job->records + source.record * record_size + source.lane;
                if (--readers[source.job] == 0)
                    *LIST_APPEND(free_places[job->kind != FACE_CONFORMING]) = job->records;
            }
    }
    free(readers);
    free(free_places[0].items);
    free(free_places[1].items);
}

/* A face is as wide as the finer of its cells. */
static void list_face_sizes(const struct planner *planner)
{
    const struct mesh *mesh = planner->context->mesh;
    struct block *block = planner->block;
    const int lanes = planner->lanes;
    int8_t *levels = allocate(block->jobs.count * lanes, sizeof *levels);
    for (int64_t i = 0; i < planner->cells * planner->faces; i++) {
        const struct source source = planner->sources[i];
        const bool is_coarse =
            block->jobs.items[source.job].kind != FACE_CONFORMING && source.record == 0;
        levels[(int64_t)source.job * lanes + source.lane] =
            (int8_t)(mesh->leaves[planner->first_cell + i / planner->faces].level + is_coarse);
    }
    for (int64_t job = 0; job < block->jobs.count; job++) {
        const int8_t *own = levels + job * lanes;
        if (job == 0 || memcmp(own, own - lanes, (size_t)lanes) != 0)
            for (int lane = 0; lane < lanes; lane++)
                *LIST_APPEND(block->face_sizes) = 1.0 / grid_cell_size(&mesh->grid, own[lane]);
        block->jobs.items[job].sizes = (int32_t)(block->face_sizes.count - lanes);
    }
    free(levels);
}

void block_plan(struct block *block, const struct block_context *context,
                const struct batch_faces *faces)
{
    const int64_t first_batch = block->first_batch;
    const int batches = block->batches;
    const int lanes = context->layout.lanes;
    const int64_t room = (int64_t)batches * lanes;
    const int64_t remaining = context->mesh->count - first_batch * lanes;
    struct planner planner = {
        .context = context,
        .block = block,
        .first_cell = first_batch * lanes,
        .cells = remaining < room ? remaining : room,
        .faces = context->neighbours->faces,
        .lanes = lanes,
        .subfaces = context->scheme->basis.subfaces,
    };
    block->turns = allocate(batches, sizeof *block->turns);
    block->record_offsets = allocate(room * planner.faces, sizeof *block->record_offsets);
    planner.sources = allocate(room * planner.faces, sizeof *planner.sources);
    for (int64_t i = 0; i < room * planner.faces; i++)
        planner.sources[i].job = -1;

    plan_jobs(&planner, faces + first_batch);
    place_records(&planner);
    if (context->scheme->diffuses)
        list_face_sizes(&planner);
    halo_buffers_plan_arrivals(block, context);
    free(planner.sources);
}

void block_free(struct block *block)
{
    free(block->jobs.items);
    free(block->face_cells.items);
    free(block->face_sizes.items);
    free(block->level_faces.items);
    free(block->arrivals.items);
    free(block->departures.items);
    free(block->fetches.items);
    free(block->turns);
    free(block->record_offsets);
}
