#include "src/mesh/plan/halo_buffers.h"

#include <stdlib.h>

/* One entry of a job's cells that lies in a halo buffer. */
struct reading {
    int64_t halo_buffer, job, entry;
};

/* The readings of one halo buffer, and the batch that it is unpacked into. */
struct stay {
    const struct reading *first, *last;
    int64_t slot;
};

static int by_halo_buffer(const void *first, const void *second)
{
    const struct reading *a = first, *b = second;
    return a->halo_buffer != b->halo_buffer ? (a->halo_buffer < b->halo_buffer ? -1 : 1)
                                            : (a->entry < b->entry ? -1 : 1);
}

static int by_first_reading(const void *first, const void *second)
{
    return ((const struct stay *)first)->first->entry < ((const struct stay *)second)->first->entry
               ? -1
               : 1;
}

/* A halo buffer takes the first batch of its axis whose last reader is done. Returns how many there
 * are.
 */
static int64_t choose_slots(const struct block *block, struct stay *stays, int64_t count)
{
    const struct face_job *jobs = block->jobs.items;
    int64_t *last_job = allocate(count, sizeof *last_job), slots = 0;
    for (struct stay *stay = stays; stay < stays + count; stay++) {
        const int64_t job = stay->first->job;
        while (stay->slot < slots &&
               (last_job[stay->slot] >= job || jobs[last_job[stay->slot]].axis != jobs[job].axis))
            stay->slot++;
        slots += stay->slot == slots;
        last_job[stay->slot] = stay->last->job;
    }
    free(last_job);
    return slots;
}

static void settle(struct block *block, const struct block_context *context,
                   struct reading *readings, int64_t count)
{
    struct ghosts *ghosts = context->ghosts;
    LIST_OF(struct stay) stays = {0};
    qsort(readings, (size_t)count, sizeof *readings, by_halo_buffer);
    for (const struct reading *r = readings; r < readings + count; r++) {
        if (r == readings || r->halo_buffer != r[-1].halo_buffer)
            *LIST_APPEND(stays) = (struct stay){.first = r};
        stays.items[stays.count - 1].last = r;
    }
    qsort(stays.items, (size_t)stays.count, sizeof *stays.items, by_first_reading);
    const int64_t slots = choose_slots(block, stays.items, stays.count);
    int64_t first_slot = 0;
#pragma omp atomic capture
    {
        first_slot = ghosts->batches;
        ghosts->batches += slots;
    }
    for (const struct stay *stay = stays.items; stay < stays.items + stays.count; stay++) {
        const struct arrival arrival = {stay->first->job, stay->first->halo_buffer,
                                        first_slot + stay->slot};
        *LIST_APPEND(block->arrivals) = arrival;
        for (const struct reading *r = stay->first; r <= stay->last; r++) /* offsets are negated */
            block->face_cells.items[r->entry] += layout_batch_offset(
                context->layout, ghosts->boundary_batches + arrival.halo_buffer - arrival.ghosts);
    }
    free(stays.items);
}

void halo_buffers_plan_arrivals(struct block *block, const struct block_context *context)
{
    LIST_OF(struct reading) readings = {0};
    for (int64_t job = block->early_jobs; job < block->jobs.count; job++)
        for (int64_t n = block->jobs.items[job].first_cell; n < block_end_of_job(block, job); n++) {
            const int64_t offset = ~block->face_cells.items[n];
            const int64_t halo_buffer = offset < 0
                                            ? -1
                                            : offset / layout_batch_offset(context->layout, 1) -
                                                  context->ghosts->boundary_batches;
            if (halo_buffer >= 0)
                *LIST_APPEND(readings) = (struct reading){halo_buffer, job, n};
        }
    if (readings.count > 0)
        settle(block, context, readings.items, readings.count);
    free(readings.items);
}

static int by_turn(const void *first, const void *second)
{
    const struct departure *a = first, *b = second;
    return a->turn != b->turn ? (a->turn < b->turn ? -1 : 1)
                              : (a->halo_buffer < b->halo_buffer ? -1 : 1);
}

struct place {
    int32_t block, turn;
};

void halo_buffers_plan_departures(struct block *blocks, int64_t count,
                                  const struct block_context *context)
{
    const struct layout layout = context->layout;
    struct ghosts *ghosts = context->ghosts;
    if (ghosts->sent.count == 0)
        return;
    struct place *of_batch =
        allocate(layout_batches(layout, context->mesh->count), sizeof *of_batch);
    for (int64_t b = 0; b < count; b++)
        for (int turn = blocks[b].early_turns; turn < blocks[b].batches; turn++)
            of_batch[blocks[b].first_batch + blocks[b].turns[turn].batch] =
                (struct place){(int32_t)b, turn};
    for (int64_t n = 0; n < ghosts->sent.count; n++) {
        struct trace_buffer *halo_buffer = &ghosts->sent.items[n];
        struct place last = of_batch[halo_buffer->cells[0] / layout_batch_offset(layout, 1)];
        halo_buffer->is_in_one_block = true;
        for (int lane = 1; lane < layout.lanes; lane++) {
            const struct place place =
                of_batch[halo_buffer->cells[lane] / layout_batch_offset(layout, 1)];
            halo_buffer->is_in_one_block &= place.block == last.block;
            last.turn = place.turn > last.turn ? place.turn : last.turn;
        }
        if (halo_buffer->is_in_one_block)
            *LIST_APPEND(blocks[last.block].departures) = (struct departure){last.turn, n};
    }
    for (struct block *block = blocks; block < blocks + count; block++)
        if (block->departures.count > 0)
            qsort(block->departures.items, (size_t)block->departures.count,
                  sizeof(struct departure), by_turn);
    free(of_batch);
}
