#include "src/util/delivery.h"

#include <limits.h>
#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/abort.h"

/* Clear of the mesh's tags. */
enum { TAG_NOTICES = 100, TAG_ITEMS };

enum { LONGEST_MESSAGE = 1 << 30 };

void delivery_add(shipment_list *list, int64_t rank, int64_t count)
{
    if (list->count > 0 && list->items[list->count - 1].rank == rank)
        list->items[list->count - 1].count += count;
    else if (count > 0)
        *LIST_APPEND(*list) = (struct shipment){rank, count};
}

int64_t delivery_count(shipment_list list)
{
    int64_t count = 0;
    for (int64_t n = 0; n < list.count; n++)
        count += list.items[n].count;
    return count;
}

void delivery_free(struct delivery *delivery)
{
    free(delivery->sent.items);
    free(delivery->received.items);
    *delivery = (struct delivery){0};
}

static int own_rank(void)
{
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

/* Word of a shipment, on its way to the receiver. */
struct notice {
    int64_t sender, count;
    int64_t distance; /* from the sender, up the ring of ranks */
};

typedef LIST_OF(struct notice) notice_list;

/* Passes on the notices whose distance has the bit `stride`, and takes in those of another rank. */
static void pass_notices(notice_list *held, int64_t stride, int64_t ranks)
{
    const int to = (int)((own_rank() + stride) % ranks);
    const int from = (int)((own_rank() + ranks - stride) % ranks);
    struct notice *leaving = allocate(held->count, sizeof *leaving);
    int64_t kept = 0, sent = 0, received = 0;
    for (int64_t n = 0; n < held->count; n++)
        *(held->items[n].distance & stride ? &leaving[sent++] : &held->items[kept++]) =
            held->items[n];
    if (sent > INT_MAX / (int)sizeof *leaving)
        abort_run("a rank has too many peers for one message");
    MPI_Sendrecv(&sent, 1, MPI_INT64_T, to, TAG_NOTICES, &received, 1, MPI_INT64_T, from,
                 TAG_NOTICES, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    held->count = held->capacity = kept + received;
    held->items = reallocate(held->items, held->count, sizeof *held->items);
    MPI_Sendrecv(leaving, (int)sent * (int)sizeof *leaving, MPI_BYTE, to, TAG_NOTICES,
                 held->items + kept, (int)received * (int)sizeof *leaving, MPI_BYTE, from,
                 TAG_NOTICES, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    free(leaving);
}

static int compare_senders(const void *first, const void *second)
{
    const struct notice *a = first, *b = second;
    return (a->sender > b->sender) - (a->sender < b->sender);
}

/* A notice covers its distance one bit at a time, so all have arrived after log2(ranks) rounds. */
void delivery_announce(struct delivery *delivery)
{
    int ranks = 1;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int me = own_rank();
    notice_list held = {0};
    for (int64_t n = 0; n < delivery->sent.count; n++) {
        const struct shipment sent = delivery->sent.items[n];
        *LIST_APPEND(held) = (struct notice){me, sent.count, (sent.rank + ranks - me) % ranks};
    }
    for (int64_t stride = 1; stride < ranks; stride *= 2)
        pass_notices(&held, stride, ranks);
    if (held.count > 0)
        qsort(held.items, (size_t)held.count, sizeof *held.items, compare_senders);
    for (int64_t n = 0; n < held.count; n++)
        delivery_add(&delivery->received, held.items[n].sender, held.items[n].count);
    free(held.items);
}

/* Both sides cut a shipment into the same messages. */
struct transfer {
    int64_t item_bytes, message_bytes;
    LIST_OF(MPI_Request) requests;
};

static struct transfer transfer_of(size_t size, int64_t most_bytes)
{
    const int64_t items = most_bytes / (int64_t)size;
    return (struct transfer){(int64_t)size, (items > 0 ? items : 1) * (int64_t)size, {0}};
}

static int next_message(const struct transfer *transfer, struct shipment shipment, int64_t done)
{
    const int64_t remaining = shipment.count * transfer->item_bytes - done;
    return (int)(remaining < transfer->message_bytes ? remaining : transfer->message_bytes);
}

static void wait_for_all(struct transfer *transfer)
{
    for (int64_t n = 0; n < transfer->requests.count; n++)
        MPI_Wait(&transfer->requests.items[n], MPI_STATUS_IGNORE);
    transfer->requests.count = 0;
}

/* Returns the items that stay on this rank. Higher ranks come first, so that the ranks of a row do
 * not all start on the same one. */
static const char *start_sends(struct transfer *transfer, shipment_list sent, const char *items)
{
    const int me = own_rank();
    const char *own = items;
    for (int to_higher = 1; to_higher >= 0; to_higher--) {
        const char *start = items;
        for (int64_t n = 0; n < sent.count; start += sent.items[n++].count * transfer->item_bytes) {
            const struct shipment shipment = sent.items[n];
            if (shipment.rank == me)
                own = start;
            if (shipment.rank == me || (shipment.rank > me) != to_higher)
                continue;
            int bytes = 0;
            for (int64_t done = 0; (bytes = next_message(transfer, shipment, done)); done += bytes)
                MPI_Isend(start + done, bytes, MPI_BYTE, (int)shipment.rank, TAG_ITEMS,
                          MPI_COMM_WORLD, LIST_APPEND(transfer->requests));
        }
    }
    return own;
}

static void start_receiving(struct transfer *transfer, char *place, int bytes, int64_t sender)
{
    MPI_Irecv(place, bytes, MPI_BYTE, (int)sender, TAG_ITEMS, MPI_COMM_WORLD,
              LIST_APPEND(transfer->requests));
}

void *delivery_whole(const struct delivery *delivery, const void *items, size_t size)
{
    struct transfer transfer = transfer_of(size, LONGEST_MESSAGE);
    char *incoming = reallocate(NULL, delivery_count(delivery->received), size);
    char *place = incoming, *own_place = incoming;
    size_t own_bytes = 0;
    for (int64_t n = 0; n < delivery->received.count; n++) {
        const struct shipment shipment = delivery->received.items[n];
        int bytes = 0;
        if (shipment.rank == own_rank()) {
            own_place = place;
            own_bytes = (size_t)shipment.count * size;
        } else {
            for (int64_t done = 0; (bytes = next_message(&transfer, shipment, done)); done += bytes)
                start_receiving(&transfer, place + done, bytes, shipment.rank);
        }
        place += shipment.count * transfer.item_bytes;
    }
    const char *own = start_sends(&transfer, delivery->sent, items);
    if (own_bytes > 0)
        memcpy(own_place, own, own_bytes);
    wait_for_all(&transfer);
    free(transfer.requests.items);
    return incoming;
}

struct portion {
    struct transfer transfer;
    char *items;
    int64_t bytes;
    portion_user *use;
    void *context;
};

static void hand_over(struct portion *portion)
{
    wait_for_all(&portion->transfer);
    if (portion->bytes > 0)
        portion->use(portion->items, portion->bytes / portion->transfer.item_bytes,
                     portion->context);
    portion->bytes = 0;
}

/* Every rank starts all its sends before it waits for anything, so no wait can go in a circle. */
void delivery_in_portions(const struct delivery *delivery, const void *items, size_t size,
                          portion_user *use, void *context)
{
    struct transfer sending = transfer_of(size, DELIVERY_PORTION_BYTES);
    struct portion portion = {sending, reallocate(NULL, sending.message_bytes, 1), 0, use, context};
    const char *own = start_sends(&sending, delivery->sent, items);
    for (int64_t n = 0; n < delivery->received.count; n++) {
        const struct shipment shipment = delivery->received.items[n];
        if (shipment.rank == own_rank()) {
            hand_over(&portion);
            use(own, shipment.count, context);
            continue;
        }
        int bytes = 0;
        for (int64_t done = 0; (bytes = next_message(&sending, shipment, done)); done += bytes) {
            if (portion.bytes + bytes > sending.message_bytes)
                hand_over(&portion);
            start_receiving(&portion.transfer, portion.items + portion.bytes, bytes, shipment.rank);
            portion.bytes += bytes;
        }
    }
    hand_over(&portion);
    wait_for_all(&sending);
    free(portion.items);
    free(portion.transfer.requests.items);
    free(sending.requests.items);
}
