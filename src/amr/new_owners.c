/* Cells split and merge in place, so whatever touches one of them lies in the old stretch of its
 * rank or of a rank that touched it. Those ranks tell each other where their pieces go, and each
 * passes all that it has heard on with its own pieces. */
#include "src/amr/new_owners.h"

#include <stdlib.h>

#include "src/mesh/tags.h"
#include "src/util/comm.h"

static int compare_owners(const void *first, const void *second)
{
    const uint64_t a = ((const struct owner *)first)->first_key;
    const uint64_t b = ((const struct owner *)second)->first_key;
    return (a > b) - (a < b);
}

/* Keeps the first that it hears of each rank. */
static struct owners swap_owners(struct post *post)
{
    int64_t heard = 0;
    struct owners owners = {peers_exchange(post, sizeof(struct owner), TAG_OWNERS, &heard), 0};
    qsort(owners.items, (size_t)heard, sizeof *owners.items, compare_owners);
    for (int64_t n = 0; n < heard; n++)
        if (n == 0 || owners.items[n].rank != owners.items[owners.count - 1].rank)
            owners.items[owners.count++] = owners.items[n];
    return owners;
}

static void add_peer(struct post *post, int rank, const struct owner *heirs, int64_t count)
{
    *LIST_APPEND(post->letters) = (struct letter){rank, heirs, count};
    *LIST_APPEND(post->senders) = rank;
}

static struct owners learn_owners(const struct partition *partition, const struct neighbours *old)
{
    const piece_list given = partition->given;
    struct owner *heirs = allocate(given.count, sizeof *heirs);
    for (int64_t n = 0; n < given.count; n++)
        heirs[n] = (struct owner){given.items[n].first_key, given.items[n].to};
    struct post post = {0};
    add_peer(&post, comm_rank(), heirs, given.count);
    for (int64_t n = 0; n < old->links.count; n++)
        if (n == 0 || old->links.items[n].rank != old->links.items[n - 1].rank)
            add_peer(&post, old->links.items[n].rank, heirs, given.count);
    const struct owners around = swap_owners(&post);
    free(heirs);

    for (int64_t n = 0; n < given.count; n++)
        *LIST_APPEND(post.letters) = (struct letter){given.items[n].to, around.items, around.count};
    for (int64_t n = 0; n < partition->got.count; n++)
        *LIST_APPEND(post.senders) = partition->got.items[n].from;
    const struct owners owners = swap_owners(&post);
    free(around.items);
    return owners;
}

struct mesh new_owners_mesh(const struct partition *partition, const struct mesh *old,
                            const struct neighbours *neighbours, struct leaf *leaves, int64_t total)
{
    return (struct mesh){.grid = old->grid,
                         .leaves = leaves,
                         .count = partition->share.count,
                         .first = partition->share.first,
                         .total = total,
                         .rank = old->rank,
                         .ranks = old->ranks,
                         .first_key = partition->share.first_key,
                         .end_key = partition->share.end_key,
                         .owners = learn_owners(partition, neighbours)};
}
