#include "src/mesh/partition.h"

#include <stdlib.h>

#include "src/mesh/tags.h"
#include "src/util/comm.h"

static bool is_opening(const struct holding *holding, int64_t cell)
{
    const struct leaf leaf = holding->leaves[cell];
    return leaf.level == 0 || leaf_child_number(holding->grid, leaf) == 0;
}

static int64_t cost_of(const struct holding *holding, int64_t cell)
{
    return holding->costs ? holding->costs[cell] : PLAIN_COST;
}

static struct tally tally_of(const struct holding *holding)
{
    int64_t cost = holding->costs ? 0 : PLAIN_COST * holding->count;
    for (int64_t cell = 0; holding->costs && cell < holding->count; cell++)
        cost += holding->costs[cell];
    struct tally tally = {.cells = holding->count,
                          .cost = cost,
                          .changes = holding->changes,
                          .most_cost = cost,
                          .last_opening_cost = cost,
                          .last_opening_rank = comm_rank()};
    while (tally.cells_before_opening < tally.cells &&
           !is_opening(holding, tally.cells_before_opening))
        tally.cells_before_opening++;
    for (int64_t cell = holding->count - 1; cell >= 0 && !tally.has_opening; cell--) {
        tally.last_opening_cost -= cost_of(holding, cell);
        tally.has_opening = is_opening(holding, cell);
    }
    return tally;
}

static void join_tallies(const void *earlier, const void *later, void *sum)
{
    const struct tally a = *(const struct tally *)earlier, b = *(const struct tally *)later;
    *(struct tally *)sum = (struct tally){
        .cells = a.cells + b.cells,
        .cost = a.cost + b.cost,
        .changes = a.changes + b.changes,
        .most_cost = a.most_cost > b.most_cost ? a.most_cost : b.most_cost,
        .cells_before_opening =
            a.cells_before_opening + (a.has_opening ? 0 : b.cells_before_opening),
        .last_opening_cost = b.has_opening ? a.cost + b.last_opening_cost : a.last_opening_cost,
        .last_opening_rank = b.has_opening ? b.last_opening_rank : a.last_opening_rank,
        .has_opening = a.has_opening || b.has_opening,
    };
}

struct census partition_census(struct holding holding)
{
    struct census census = {.holding = holding, .own = tally_of(&holding)};
    peers_scan(&census.own, &census.before, &census.after, sizeof census.own, join_tallies,
               TAG_CENSUS);
    join_tallies(&census.before, &census.own, &census.all);
    join_tallies(&census.all, &census.after, &census.all);
    return census;
}

double partition_imbalance(int64_t largest, int64_t total)
{
    return (double)largest * comm_size() / (double)total - 1.0;
}

/* Equal shares are counted in plain cells, so a plain mesh gets those of the base grid. */
static int64_t plain_cells(const struct census *census)
{
    return (census->all.cost + PLAIN_COST - 1) / PLAIN_COST;
}

static int equal_owner(const struct census *census, int64_t cost_before)
{
    return mesh_share_owner(plain_cells(census), cost_before / PLAIN_COST, comm_size());
}

/* The cost at which the share of `owner` ends, at the next opening. */
static int64_t cost_at_end(const struct census *census, bool is_evened, int owner)
{
    if (is_evened)
        return PLAIN_COST * mesh_share_start(plain_cells(census), owner + 1, comm_size());
    return owner == comm_rank() ? INT64_MAX : 0;
}

/* Ends the share that `piece` is part of, and gives the start of the share of `next`. When shares
 * are evened, the ranks between them wait for word that they get nothing. */
static struct piece cut(piece_list *pieces, struct piece piece, uint64_t key, int next,
                        bool is_evened)
{
    piece.end_key = key;
    piece.ends_share = true;
    if (piece.to >= 0)
        *LIST_APPEND(*pieces) = piece;
    struct piece empty = {piece.first + piece.count, 0, 0, key, key, piece.from, 0, true, true};
    for (empty.to = piece.to + 1; is_evened && empty.to < next; empty.to++)
        *LIST_APPEND(*pieces) = empty;
    empty.to = next;
    empty.ends_share = false;
    return empty;
}

/* The leaves from one opening to the next stay together, in the share that the opening lies in. */
static piece_list cut_holding(const struct census *census, bool is_evened)
{
    const struct holding *holding = &census->holding;
    const struct tally *before = &census->before;
    piece_list pieces = {0};
    if (holding->count == 0)
        return pieces;
    struct piece piece = {
        .first = before->cells, .first_key = holding->leaves[0].key, .from = comm_rank(), .to = -1};
    if (before->has_opening)
        piece.to =
            is_evened ? equal_owner(census, before->last_opening_cost) : before->last_opening_rank;
    int64_t cost = before->cost, end = cost_at_end(census, is_evened, piece.to);
    for (int64_t cell = 0; cell < holding->count; cost += cost_of(holding, cell++)) {
        if (cost >= end && is_opening(holding, cell)) {
            piece = cut(&pieces, piece, holding->leaves[cell].key,
                        is_evened ? equal_owner(census, cost) : piece.from, is_evened);
            end = cost_at_end(census, is_evened, piece.to);
        }
        piece.count++;
        piece.cost += cost_of(holding, cell);
    }
    if (census->after.cells == 0)
        cut(&pieces, piece, UINT64_MAX, equal_owner(census, cost - 1) + 1, is_evened);
    else
        *LIST_APPEND(pieces) = piece;
    return pieces;
}

static int compare_pieces(const void *first, const void *second)
{
    return ((const struct piece *)first)->from - ((const struct piece *)second)->from;
}

/* A rank cannot tell who will write to it, but it can tell when its share is whole. No piece of a
 * later plan can arrive meanwhile, since that plan's census waits for this rank. */
static void gather_share(struct partition *partition)
{
    struct piece *share = &partition->share;
    for (int64_t end = 0;
         !share->begins_share || !share->ends_share || share->first + share->count < end;) {
        struct piece piece;
        MPI_Recv(&piece, sizeof piece, MPI_BYTE, MPI_ANY_SOURCE, TAG_PIECE, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
        if (piece.begins_share) {
            share->begins_share = true;
            share->first = piece.first;
            share->first_key = piece.first_key;
        }
        if (piece.ends_share) {
            share->ends_share = true;
            end = piece.first + piece.count;
            share->end_key = piece.end_key;
        }
        share->count += piece.count;
        share->cost += piece.cost;
        if (piece.count > 0)
            *LIST_APPEND(partition->got) = piece;
    }
    if (partition->got.count > 1)
        qsort(partition->got.items, (size_t)partition->got.count, sizeof(struct piece),
              compare_pieces);
}

void partition_plan(struct partition *partition, const struct census *census, double tolerance)
{
    const struct tally *all = &census->all;
    const bool is_evened = partition_imbalance(all->most_cost, all->cost) > tolerance;
    *partition = (struct partition){.is_evened = is_evened};
    const piece_list pieces = cut_holding(census, is_evened);
    struct transfers words = transfers_begin(sizeof(struct piece), TAG_PIECE);
    for (int64_t n = 0; n < pieces.count; n++) {
        transfers_send(&words, pieces.items[n].to, &pieces.items[n], 1);
        if (pieces.items[n].count > 0)
            *LIST_APPEND(partition->given) = pieces.items[n];
    }
    if (is_evened ? comm_rank() <= equal_owner(census, all->cost - 1) : census->own.has_opening)
        gather_share(partition);
    else
        partition->share.first =
            all->cells - (is_evened ? 0 : census->after.cells - census->after.cells_before_opening);
    transfers_end(&words);
    free(pieces.items);
}

void partition_free(struct partition *partition)
{
    free(partition->given.items);
    free(partition->got.items);
}

struct migration partition_migration(const struct partition *partition)
{
    struct migration m = {0};
    for (int64_t n = 0; n < partition->given.count; n++) {
        const struct piece *piece = &partition->given.items[n];
        m.sent_before += piece->to < piece->from ? piece->count : 0;
        m.kept += piece->to == piece->from ? piece->count : 0;
        m.sent_after += piece->to > piece->from ? piece->count : 0;
    }
    for (int64_t n = 0; n < partition->got.count; n++) {
        const struct piece *piece = &partition->got.items[n];
        m.received_before += piece->from < piece->to ? piece->count : 0;
        m.received_after += piece->from > piece->to ? piece->count : 0;
    }
    return m;
}

static int64_t moving(const struct piece *piece)
{
    return piece->from == piece->to ? 0 : piece->count;
}

void partition_exchange(const struct partition *partition, size_t item_size, const void *sent,
                        void *received)
{
    struct transfers transfers = transfers_begin(item_size, TAG_MIGRATION);
    for (int64_t n = 0; n < partition->got.count; n++) {
        const struct piece *piece = &partition->got.items[n];
        transfers_receive(&transfers, piece->from, received, moving(piece));
        received = (char *)received + (size_t)moving(piece) * item_size;
    }
    for (int64_t n = 0; n < partition->given.count; n++) {
        const struct piece *piece = &partition->given.items[n];
        transfers_send(&transfers, piece->to, sent, moving(piece));
        sent = (const char *)sent + (size_t)moving(piece) * item_size;
    }
    transfers_end(&transfers);
}

void *partition_deliver(const struct partition *partition, const void *items, int64_t count,
                        size_t item_size, int64_t *received)
{
    struct post post = {0};
    const char *item = items;
    for (int64_t n = 0; n < partition->given.count; n++) {
        const struct piece *piece = &partition->given.items[n];
        const uint64_t end = piece->ends_share ? piece->end_key : UINT64_MAX;
        struct letter letter = {piece->to, item, 0};
        for (; count > 0 && ((const struct leaf *)item)->key < end; count--, item += item_size)
            letter.count++;
        *LIST_APPEND(post.letters) = letter;
    }
    for (int64_t n = 0; n < partition->got.count; n++)
        *LIST_APPEND(post.senders) = partition->got.items[n].from;
    return peers_exchange(&post, item_size, TAG_MIGRATION, received);
}
