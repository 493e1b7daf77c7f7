#include "src/mesh/levels/route.h"

#include <stdlib.h>
#include <string.h>

#include "src/mesh/tags.h"
#include "src/util/comm.h"
#include "src/util/peers.h"

/* Items of one kind and rank, with this rank's first. */
static int64_t group_of(struct route_item item, int own_rank, int kinds)
{
    return (item.rank == own_rank ? 0 : (int64_t)item.rank + 1) * kinds + item.kind;
}

void route_end_set(struct route_end *end, route_item_list *items, int kinds, int lanes)
{
    const int own_rank = comm_rank();
    const int64_t groups = ((int64_t)comm_size() + 1) * kinds;
    int64_t *next = allocate(groups, sizeof *next);
    for (int64_t n = 0; n < items->count; n++)
        next[group_of(items->items[n], own_rank, kinds)]++;
    end->legs.count = end->own_batches = end->batches = 0;
    for (int64_t group = 0; group < groups; group++) {
        const int64_t batches = (next[group] + lanes - 1) / lanes;
        next[group] = end->batches * lanes;
        end->batches += batches;
        if (group < kinds)
            end->own_batches += batches;
        else
            delivery_add(&end->legs, group / kinds - 1, batches);
    }
    end->index = reallocate(end->index, end->batches * lanes, sizeof *end->index);
    end->kind = reallocate(end->kind, end->batches, sizeof *end->kind);
    const int shift = __builtin_ctz((unsigned)lanes);
    for (const struct route_item *item = items->items; item < items->items + items->count; item++) {
        const int64_t place = next[group_of(*item, own_rank, kinds)]++;
        end->index[place] = item->index;
        end->kind[place >> shift] = (int8_t)item->kind;
    }
    for (int64_t group = 0; group < groups; group++)
        for (int64_t place = next[group]; place % lanes != 0; place++)
            end->index[place] = ~end->index[next[group] - 1];
    free(next);
    free(items->items);
    *items = (route_item_list){0};
}

void route_end_free(struct route_end *end)
{
    free(end->legs.items);
    free(end->index);
    free(end->kind);
    free(end->room.start);
    *end = (struct route_end){0};
}

void route_exchange(const struct route_end *from, const struct route_end *to, int64_t batch_bytes,
                    const void *sent, void *received)
{
    if (from->legs.count + to->legs.count == 0)
        return;
    struct transfers transfers = transfers_begin((size_t)batch_bytes, TAG_ROUTE);
    for (int64_t n = 0, done = 0; n < to->legs.count; done += to->legs.items[n++].count)
        transfers_receive(&transfers, (int)to->legs.items[n].rank,
                          (char *)received + done * batch_bytes, to->legs.items[n].count);
    for (int64_t n = 0, done = 0; n < from->legs.count; done += from->legs.items[n++].count)
        transfers_send(&transfers, (int)from->legs.items[n].rank,
                       (const char *)sent + done * batch_bytes, from->legs.items[n].count);
    transfers_end(&transfers);
}

const void *route_carry(const struct route_end *from, const struct route_end *to,
                        int64_t batch_bytes, const void *sent, struct room *room)
{
    const int64_t own = from->own_batches * batch_bytes;
    if (to->legs.count == 0) {
        route_exchange(from, to, batch_bytes, (const char *)sent + own, NULL);
        return sent;
    }
    char *received = memcpy(room_reserve(room, to->batches * batch_bytes), sent, (size_t)own);
    route_exchange(from, to, batch_bytes, (const char *)sent + own, received + own);
    return received;
}
