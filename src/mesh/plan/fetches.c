/* The batch across a face is often far along the curve, where no hardware prefetcher looks. Nor
 * does one foresee the records that wait for a late part, or the halo buffers. */
#include "src/mesh/plan/fetches.h"

#include <stdlib.h>

/* A table of the batches last used stands in for the cache. */
enum { REMEMBERED = 64 };

/* In jobs: how far ahead a batch may be fetched, how far ahead anything else is, and how long a
 * record stays in cache. */
enum { FURTHEST = 12, LEAD = 3, RECORD_LIFE = 100 };

struct fetching {
    struct block *block;
    const struct block_context *context;
    double per_batch, per_record; /* of their sizes, since a division would take longer */
    int64_t recent[REMEMBERED];
    int32_t *stale_from; /* [record]: the first job that will not find it in cache */
    int job, first_job;  /* the next to run, and the first of its part */
};

static void fetch_soon(const struct fetching *f, enum fetch_kind kind, int64_t number)
{
    struct block *block = f->block;
    const int asking = f->job - LEAD > f->first_job ? f->job - LEAD : f->first_job;
    if (asking >= f->job || block->jobs.items[asking].fetches == UINT8_MAX)
        return;
    block->jobs.items[asking].fetches++;
    block->early_fetches += asking < block->early_jobs;
    *LIST_APPEND(block->fetches) = (struct fetch){kind, (uint64_t)number};
}

/* Hands a batch to the last job that has none to fetch yet, if one is near. */
static void need_cells(struct fetching *f, int64_t offset)
{
    const int64_t batch = (int64_t)((double)offset * f->per_batch + 0.5);
    if (f->recent[batch % REMEMBERED] == batch)
        return;
    f->recent[batch % REMEMBERED] = batch;
    struct face_job *jobs = f->block->jobs.items;
    for (int early = f->job - 1; early >= 0 && early >= f->job - FURTHEST; early--)
        if (jobs[early].upcoming < 0) {
            jobs[early].upcoming = offset;
            return;
        }
}

static void need_records(const struct fetching *f, int32_t offset, int count)
{
    const int32_t first = (int32_t)(offset * f->per_record + 0.5);
    for (int32_t record = first; record < first + count; record++) {
        if (f->job >= f->stale_from[record])
            fetch_soon(f, FETCH_RECORD, record);
        f->stale_from[record] = f->job + RECORD_LIFE;
    }
}

static void need_cells_of_job(struct fetching *f)
{
    const struct block *block = f->block;
    const int64_t end = block_end_of_job(block, f->job);
    for (int64_t n = block->jobs.items[f->job].first_cell, previous = -1; n < end; n++) {
        const int64_t offset = block->face_cells.items[n] & -(int64_t)f->context->layout.lanes;
        if (offset < 0 || offset == previous)
            continue;
        need_cells(f, offset);
        previous = offset;
    }
}

static void plan_split_block(struct fetching *f)
{
    const struct block *block = f->block;
    const struct layout layout = f->context->layout;
    const int64_t offsets = (int64_t)f->context->neighbours->faces * layout.lanes;
    const struct arrival *arrivals = block->arrivals.items;
    const struct departure *departures = block->departures.items;
    for (int turn = 0, arrived = 0, departed = 0; turn < block->batches; turn++) {
        for (; f->job < block->turns[turn].jobs; f->job++) {
            const struct face_job *job = &block->jobs.items[f->job];
            f->first_job = f->job < block->early_jobs ? 0 : block->early_jobs;
            for (; arrived < block->arrivals.count && arrivals[arrived].job <= f->job; arrived++)
                fetch_soon(f, FETCH_INCOMING, arrivals[arrived].halo_buffer);
            need_cells_of_job(f);
            need_records(f, job->records, block_job_records(f->context->scheme, job));
        }
        need_cells(f, layout_batch_offset(layout, block->first_batch + block->turns[turn].batch));
        for (int64_t n = 0, previous = -1; n < offsets; n++) {
            const int32_t offset = block->record_offsets[turn * offsets + n] & -layout.lanes;
            if (offset != previous)
                need_records(f, offset, 1);
            previous = offset;
        }
        for (; departed < block->departures.count && departures[departed].turn <= turn; departed++)
            fetch_soon(f, FETCH_OUTGOING, departures[departed].halo_buffer);
    }
}

void fetches_plan(struct block *block, const struct block_context *context)
{
    const int32_t record_size = scheme_record_stride(context->scheme) * context->layout.lanes;
    struct fetching f = {.block = block,
                         .context = context,
                         .per_batch = 1.0 / (double)layout_batch_offset(context->layout, 1),
                         .per_record = 1.0 / record_size};
    for (int slot = 0; slot < REMEMBERED; slot++)
        f.recent[slot] = -1;
    if (!block_has_remote_face(block)) {
        for (; f.job < block->jobs.count; f.job++)
            need_cells_of_job(&f);
        return;
    }
    f.stale_from = allocate(block->scratch_size / record_size, sizeof *f.stale_from);
    plan_split_block(&f);
    free(f.stale_from);
}
