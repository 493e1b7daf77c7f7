#include "src/physics/tracers/transport.h"

#include <stdlib.h>

#include "src/mesh/tags.h"
#include "src/physics/tracers/shares.h"
#include "src/util/comm.h"
#include "src/util/peers.h"
#include "src/util/random.h"

/* A tracer that circles an edge of the mesh closely crosses ever more faces. After so many, for
 * each step of the finest level, it rests until the next step. */
enum { MOST_CROSSINGS = 32 };

enum { TRACERS_WORTH_THREADS = 2048 };

/* What a random number is for. */
enum { DRAW_OF_JUNCTION, DRAW_OF_ACCRETION, DRAW_OF_SINK };

enum fate { GOES_ON, STAYS, CHANGES_RANK, LEAVES_BOX, IS_ACCRETED };

/* A tracer in the course of a step. */
struct traveller {
    struct tracer tracer;
    double elapsed; /* the fraction of the step */
    int64_t crossings;
    int face;  /* of its cell, that it lies on */
    int child; /* the number of the cell that it has come from, within that one's parent */

    enum fate fate;
    int rank;     /* to which it goes */
    uint64_t key; /* of its cell there */
    int64_t sink;
    int64_t origin; /* in the swarm's list */
};

typedef LIST_OF(struct traveller) traveller_list;

struct transport {
    const struct mesh *mesh;
    const struct neighbours *neighbours;
    const struct flows *flows;
    int64_t step;
};

static double draw(const struct transport *transport, const struct traveller *t, int purpose)
{
    const uint64_t seed = random_mix(random_mix(1, t->tracer.id), transport->step);
    return random_fraction(random_mix(random_mix(seed, t->crossings), purpose));
}

/* The mass that enters and leaves a coarse cell through each subface of a hanging face. */
struct junction {
    double in[MAX_SUBFACES], out[MAX_SUBFACES];
    double all_in, all_out;
    double place[2]; /* the traveller's, along the face */
};

static struct junction junction_at(const struct transport *transport, const struct traveller *t)
{
    struct junction junction = {0};
    double through[MAX_SUBFACES] = {0};
    flows_of_subfaces(transport->flows, transport->neighbours,
                      (struct cell_face){t->tracer.cell, t->face}, through);
    for (int sub = 0; sub < MAX_SUBFACES; sub++) {
        const double outwards = face_side(t->face) == HIGH ? through[sub] : -through[sub];
        junction.all_in += junction.in[sub] = fmax(-outwards, 0.0);
        junction.all_out += junction.out[sub] = fmax(outwards, 0.0);
    }
    for (int which = 0; which < 2; which++)
        junction.place[which] = t->tracer.place[tangent_axis(face_axis(t->face), which)];
    return junction;
}

static void take_place(struct traveller *t, const struct junction *junction)
{
    for (int which = 0; which < 2; which++)
        t->tracer.place[tangent_axis(face_axis(t->face), which)] = junction->place[which];
}

/* Puts it on the face by which it comes into its cell. A coarse cell takes only the net flux of a
 * hanging face, and the rest turns back into the other subfaces. Gives whether this one does. */
static bool enter(const struct transport *transport, struct traveller *t)
{
    const int axis = face_axis(t->face);
    t->tracer.place[axis] = face_side(t->face);
    if (transport->mesh->grid.levels == 0 ||
        neighbour_across(transport->neighbours, t->tracer.cell, t->face).relation !=
            NEIGHBOUR_FINER)
        return false;
    struct junction junction = junction_at(transport, t);
    shares_join(transport->mesh->grid.dimensions - 1, junction.in, subface_of_child(axis, t->child),
                junction.place);
    take_place(t, &junction);
    return draw(transport, t, DRAW_OF_JUNCTION) * junction.all_in < junction.all_out;
}

static int64_t choose_finer(const struct transport *transport, struct traveller *t, int64_t first)
{
    struct junction junction = junction_at(transport, t);
    const int sub =
        shares_split(transport->mesh->grid.dimensions - 1, junction.out, junction.place);
    take_place(t, &junction);
    return transport->neighbours->finer.items[first + sub];
}

/* Takes it over the face that it lies on. */
static enum fate cross(const struct transport *transport, struct traveller *t)
{
    const struct neighbours *neighbours = transport->neighbours;
    do {
        const struct neighbour across = neighbour_across(neighbours, t->tracer.cell, t->face);
        int64_t next = (int64_t)across.index;
        if (across.relation == NEIGHBOUR_BOUNDARY)
            return LEAVES_BOX;
        if (across.relation == NEIGHBOUR_FINER)
            next = choose_finer(transport, t, next);
        if (across.relation == NEIGHBOUR_COARSER) {
            next = neighbours->coarser.items[next].coarse;
            t->child =
                leaf_child_number(&transport->mesh->grid, transport->mesh->leaves[t->tracer.cell]);
        }
        t->face = face_opposite(t->face);
        t->crossings++;
        if (next >= neighbours->cells) {
            const struct link *link = &neighbours->links.items[next - neighbours->cells];
            t->rank = link->rank;
            t->key = link->remote.key;
            return CHANGES_RANK;
        }
        t->tracer.cell = next;
    } while (enter(transport, t));
    return GOES_ON;
}

/* Sinks take a cell's gas at a steady rate, and evenly from all of it. */
static bool is_accreted(const struct transport *transport, struct traveller *t, double exposure)
{
    const struct flows *flows = transport->flows;
    const struct loss *loss = flows->losses.items + flows->first_loss[t->tracer.cell];
    const struct loss *end = flows->losses.items + flows->first_loss[t->tracer.cell + 1];
    double lost = 0.0;
    for (const struct loss *each = loss; each < end; each++)
        lost += each->density;
    if (loss == end || draw(transport, t, DRAW_OF_ACCRETION) >= -expm1(-lost * exposure))
        return false;
    for (lost *= draw(transport, t, DRAW_OF_SINK); loss + 1 < end && lost >= loss->density; loss++)
        lost -= loss->density;
    t->sink = loss->sink;
    return true;
}

static enum fate travel(const struct transport *transport, struct traveller *t)
{
    const struct flows *flows = transport->flows;
    enum fate fate = GOES_ON;
    while (fate == GOES_ON) {
        const struct flight flight =
            flight_through(&flows->cells[t->tracer.cell], transport->mesh->grid.dimensions,
                           t->tracer.place, &t->elapsed);
        if (flows->first_loss && is_accreted(transport, t, flight.exposure))
            return IS_ACCRETED;
        if (flight.face == NO_FACE || t->crossings >= MOST_CROSSINGS * flows->finest_steps)
            return STAYS;
        t->face = flight.face;
        fate = cross(transport, t);
    }
    return fate;
}

static int compare_origins(const void *first, const void *second)
{
    const struct traveller *a = first, *b = second;
    return (a->origin < b->origin) - (a->origin > b->origin);
}

/* Moves the swarm's own, and takes out those that do not stay. */
static traveller_list move_residents(const struct transport *transport, tracer_list *list)
{
    traveller_list gone = {0};
#pragma omp parallel if (list->count > TRACERS_WORTH_THREADS)
    {
        traveller_list own = {0};
        struct traveller t = {0};
#pragma omp for nowait
        for (int64_t n = 0; n < list->count; n++) {
            t.tracer = list->items[n];
            t.elapsed = 0.0;
            t.crossings = 0;
            t.origin = n;
            t.fate = travel(transport, &t);
            list->items[n] = t.tracer;
            if (t.fate != STAYS)
                *LIST_APPEND(own) = t;
        }
#pragma omp critical(lodestone_merge)
        for (int64_t n = 0; n < own.count; n++)
            *LIST_APPEND(gone) = own.items[n];
        free(own.items);
    }
    if (gone.count > 0) /* from the last on, so that no gap is filled with one that has gone */
        qsort(gone.items, (size_t)gone.count, sizeof *gone.items, compare_origins);
    for (int64_t n = 0; n < gone.count; n++)
        list->items[gone.items[n].origin] = list->items[--list->count];
    return gone;
}

/* Keeps in the list only those that change rank. */
static void settle(struct swarm *swarm, traveller_list *travellers)
{
    int64_t kept = 0;
    for (int64_t n = 0; n < travellers->count; n++) {
        const struct traveller *t = &travellers->items[n];
        if (t->fate == STAYS)
            *LIST_APPEND(swarm->in_gas) = t->tracer;
        else if (t->fate == IS_ACCRETED)
            *LIST_APPEND(swarm->riders) = (struct rider){t->tracer.id, t->sink};
        else if (t->fate == CHANGES_RANK)
            travellers->items[kept++] = *t;
    }
    travellers->count = kept;
}

static int compare_ranks(const void *first, const void *second)
{
    const struct traveller *a = first, *b = second;
    return (a->rank > b->rank) - (a->rank < b->rank);
}

/* Replaces them by those that the touching ranks send. */
static void swap_travellers(const struct halo *halo, traveller_list *travellers)
{
    if (travellers->count > 0)
        qsort(travellers->items, (size_t)travellers->count, sizeof *travellers->items,
              compare_ranks);
    struct post post = {0};
    for (int64_t p = 0, n = 0; p < halo->peers.count; p++) {
        struct letter letter = {halo->peers.items[p].rank, NULL, 0};
        for (; n < travellers->count && travellers->items[n].rank == letter.rank; n++)
            if (letter.count++ == 0)
                letter.items = &travellers->items[n];
        *LIST_APPEND(post.letters) = letter;
        *LIST_APPEND(post.senders) = letter.rank;
    }
    int64_t count = 0;
    struct traveller *received = peers_exchange(&post, sizeof *received, TAG_TRACERS, &count);
    free(travellers->items);
    *travellers = (traveller_list){received, count, count};
}

static void move_arrivals(const struct transport *transport, traveller_list arrivals)
{
    const struct mesh *mesh = transport->mesh;
#pragma omp parallel for if (arrivals.count > TRACERS_WORTH_THREADS)
    for (int64_t n = 0; n < arrivals.count; n++) {
        struct traveller *t = &arrivals.items[n];
        t->tracer.cell = leaves_find(mesh->leaves, mesh->count, t->key, 0);
        t->fate = enter(transport, t) ? cross(transport, t) : GOES_ON;
        if (t->fate == GOES_ON)
            t->fate = travel(transport, t);
    }
}

void transport_step(struct swarm *swarm, const struct solution *solution, const struct flows *flows,
                    entrant_list entrants)
{
    const struct domain *domain = &solution->domain;
    const struct transport transport = {&domain->mesh, &domain->neighbours, flows, solution->step};
    traveller_list travellers = move_residents(&transport, &swarm->in_gas);
    for (int64_t n = 0; n < entrants.count; n++) {
        struct traveller t = {.tracer = entrants.items[n].tracer,
                              .elapsed = entrants.items[n].elapsed};
        t.fate = travel(&transport, &t);
        *LIST_APPEND(travellers) = t;
    }
    for (settle(swarm, &travellers); comm_max(travellers.count) > 0; settle(swarm, &travellers)) {
        swap_travellers(&domain->halo, &travellers);
        move_arrivals(&transport, travellers);
    }
    free(travellers.items);
}
