#include "src/physics/tracers/id_order.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/comm.h"

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS, WORD_BYTES = 8 };

/* By radix. The caller frees it. */
static int64_t *sorting_order(const int64_t *ids, int64_t count, int64_t end)
{
    int64_t *order = reallocate(NULL, count, sizeof *order);
    int64_t *spare = reallocate(NULL, count, sizeof *spare);
    for (int64_t n = 0; n < count; n++)
        order[n] = n;
    for (int shift = 0; shift < 64 && end >> shift; shift += DIGIT_BITS) {
        int64_t next[DIGITS + 1] = {0};
        for (int64_t n = 0; n < count; n++)
            next[(ids[n] >> shift & (DIGITS - 1)) + 1]++;
        for (int digit = 0; digit < DIGITS; digit++)
            next[digit + 1] += next[digit];
        for (int64_t n = 0; n < count; n++)
            spare[next[ids[order[n]] >> shift & (DIGITS - 1)]++] = order[n];
        int64_t *const sorted = spare;
        spare = order;
        order = sorted;
    }
    free(spare);
    return order;
}

static int64_t count_below(const struct id_order *order, const int64_t *ids, int64_t id)
{
    int64_t low = 0;
    for (int64_t high = order->own; low < high;) {
        const int64_t middle = low + (high - low) / 2;
        if (ids[order->sent[middle]] < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static int64_t share_start(int64_t total, int rank)
{
    const int64_t spare = total % comm_size();
    return total / comm_size() * rank + (rank < spare ? rank : spare);
}

/* Inflow and outflow leave the ids uneven, so the first of each share is found, a bit at a time. */
static void plan_delivery(struct id_order *order, const int64_t *ids, int64_t end)
{
    const int ranks = comm_size();
    int64_t *cuts = allocate(ranks, sizeof *cuts), *below = allocate(ranks, sizeof *below);
    for (int bit = 63 - __builtin_clzll((uint64_t)end | 1); bit >= 0; bit--) {
        for (int r = 0; r < ranks; r++)
            below[r] = count_below(order, ids, cuts[r] | INT64_C(1) << bit);
        MPI_Allreduce(MPI_IN_PLACE, below, ranks, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
        for (int r = 0; r < ranks; r++)
            cuts[r] |= (int64_t)(below[r] <= share_start(order->total, r)) << bit;
    }
    for (int r = 0; r < ranks; r++)
        delivery_add(&order->delivery.sent, r,
                     (r + 1 < ranks ? count_below(order, ids, cuts[r + 1]) : order->own) -
                         count_below(order, ids, cuts[r]));
    delivery_announce(&order->delivery);
    free(cuts);
    free(below);
}

static void *permuted(const void *items, const int64_t *order, int64_t count, int words)
{
    char *result = reallocate(NULL, count, (size_t)words * WORD_BYTES);
#pragma omp parallel for
    for (int64_t n = 0; n < count; n++)
        for (int64_t w = 0; w < words; w++)
            memcpy(result + (n * words + w) * WORD_BYTES,
                   (const char *)items + (order[n] * words + w) * WORD_BYTES, WORD_BYTES);
    return result;
}

static void *deliver(const struct id_order *order, const void *items, int words)
{
    void *sent = permuted(items, order->sent, order->own, words);
    void *received = delivery_whole(&order->delivery, sent, (size_t)words * WORD_BYTES);
    free(sent);
    return received;
}

struct id_order id_order_of(const int64_t *ids, int64_t count, int64_t end)
{
    struct id_order order = {
        .total = comm_sum(count), .own = count, .sent = sorting_order(ids, count, end)};
    plan_delivery(&order, ids, end);
    order.first = share_start(order.total, comm_rank());
    order.count = delivery_count(order.delivery.received);
    int64_t *received = deliver(&order, ids, 1);
    order.received = sorting_order(received, order.count, end);
    free(received);
    return order;
}

void id_order_free(struct id_order *order)
{
    delivery_free(&order->delivery);
    free(order->sent);
    free(order->received);
}

void *id_order_apply(const struct id_order *order, const void *items, int words)
{
    void *received = deliver(order, items, words);
    void *sorted = permuted(received, order->received, order->count, words);
    free(received);
    return sorted;
}
