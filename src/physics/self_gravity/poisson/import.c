#include "src/physics/self_gravity/poisson/import.h"

#include <stdlib.h>
#include <string.h>

#include "src/mesh/tags.h"
#include "src/util/peers.h"

static int by_rank(const void *first, const void *second)
{
    const struct wish *a = first, *b = second;
    return a->rank != b->rank ? a->rank - b->rank : a->target - b->target;
}

void import_resolve(struct import *import, import_finder *find, const void *context)
{
    if (import->wishes.count > 0)
        qsort(import->wishes.items, (size_t)import->wishes.count, sizeof(struct wish), by_rank);
    for (int64_t n = 0; n < import->wishes.count; n++)
        delivery_add(&import->peers.sent, import->wishes.items[n].rank, 1);
    delivery_announce(&import->peers);
    struct wish *heard = delivery_whole(&import->peers, import->wishes.items, sizeof *heard);
    const int64_t count = delivery_count(import->peers.received);
    import->sources = allocate(count, sizeof *import->sources);
    for (int64_t n = 0; n < count; n++)
        import->sources[n] = find(context, heard[n].tier, heard[n].place);
    free(heard);
}

void import_free(struct import *import)
{
    free(import->wishes.items);
    delivery_free(&import->peers);
    free(import->sources);
    free(import->room.start);
    *import = (struct import){0};
}

static void swap(shipment_list sent, const char *outgoing, shipment_list received, char *incoming,
                 int64_t bytes)
{
    struct transfers transfers = transfers_begin((size_t)bytes, TAG_IMPORT);
    for (int64_t n = 0; n < received.count; incoming += received.items[n++].count * bytes)
        transfers_receive(&transfers, (int)received.items[n].rank, incoming,
                          received.items[n].count);
    for (int64_t n = 0; n < sent.count; outgoing += sent.items[n++].count * bytes)
        transfers_send(&transfers, (int)sent.items[n].rank, outgoing, sent.items[n].count);
    transfers_end(&transfers);
}

void import_run(struct import *import, const void *owned, void *wished, int64_t bytes)
{
    const int64_t served = delivery_count(import->peers.received), count = import->wishes.count;
    if (served + count == 0)
        return;
    char *outgoing = room_reserve(&import->room, (served + count) * bytes);
    char *incoming = outgoing + served * bytes;
    for (int64_t n = 0; n < served; n++)
        memcpy(outgoing + n * bytes, (const char *)owned + import->sources[n] * bytes,
               (size_t)bytes);
    swap(import->peers.received, outgoing, import->peers.sent, incoming, bytes);
    for (int64_t n = 0; n < count; n++)
        memcpy((char *)wished + import->wishes.items[n].target * bytes, incoming + n * bytes,
               (size_t)bytes);
}

void import_return(struct import *import, void *owned, const void *wished, int64_t bytes)
{
    const int64_t served = delivery_count(import->peers.received), count = import->wishes.count;
    if (served + count == 0)
        return;
    char *incoming = room_reserve(&import->room, (served + count) * bytes);
    char *outgoing = incoming + served * bytes;
    for (int64_t n = 0; n < count; n++)
        memcpy(outgoing + n * bytes, (const char *)wished + import->wishes.items[n].target * bytes,
               (size_t)bytes);
    swap(import->peers.sent, outgoing, import->peers.received, incoming, bytes);
    for (int64_t n = 0; n < served; n++)
        memcpy((char *)owned + import->sources[n] * bytes, incoming + n * bytes, (size_t)bytes);
}
