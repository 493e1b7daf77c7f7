#include "src/dg/levels/coupling.h"

#include <stdlib.h>

#include "src/dg/levels/interface.h"

enum { BATCHES_WORTH_THREADS = 32 };

static int64_t traces_size(const struct domain *domain)
{
    return (int64_t)scheme_halo_buffer_size(domain->scheme) * domain->layout.lanes;
}

/* An exact term treats all modes alike, so those of a face can pass for a cell's first. */
static void drift_on_faces(const struct domain *domain, struct drift drift, double duration,
                           int modes, struct stored *faces)
{
    const struct scheme *scheme = domain->scheme;
    const int64_t used = (int64_t)modes * domain->layout.lanes;
    const int64_t whole = (int64_t)scheme->basis.modes * domain->layout.lanes;
    struct spare_batch room;
    struct stored *cells = memset(&room, 0, storage_batch_bytes(domain));
    for (int row = 0; row < scheme->equations.rows; row++)
        memcpy(storage_at(scheme, cells, row * whole), storage_at(scheme, faces, row * used),
               (size_t)storage_bytes(scheme, used));
    drift.evolve(drift.context, duration, cells);
    for (int row = 0; row < scheme->equations.rows; row++)
        memcpy(storage_at(scheme, faces, row * used), storage_at(scheme, cells, row * whole),
               (size_t)storage_bytes(scheme, used));
}

/* Traces are blended as they would be at the start of the coarse step, where no exact term bends
 * their course. */
static void drift_traces(const struct domain *domain, struct drift drift, double duration,
                         struct stored *traces)
{
    const struct scheme *scheme = domain->scheme;
    if (!drift.evolve)
        return;
    drift_on_faces(domain, drift, duration, scheme->basis.face_modes, traces);
    if (scheme->diffuses)
        drift_on_faces(
            domain, drift, duration, scheme->basis.face_slope_modes,
            storage_at(scheme, traces, (int64_t)scheme_trace_size(scheme) * domain->layout.lanes));
}

static struct stored *traces_in(const struct domain *domain, const void *array, int64_t batch)
{
    return storage_at(domain->scheme, array, batch * traces_size(domain));
}

static struct stored *reserve_traces(const struct domain *domain, struct room *room,
                                     int64_t batches)
{
    return room_reserve(room, storage_bytes(domain->scheme, batches * traces_size(domain)));
}

/* The walk prefetches two more. */
static struct stored *ghost_traces_of(struct level *level)
{
    struct domain *domain = &level->solution.domain;
    struct stored *traces = reserve_traces(
        domain, &level->ghost_traces, level->outer.faces.batches + level->inner.faces.batches + 2);
    domain->ghosts.level_traces = traces;
    return traces;
}

static int64_t fine_cell(const struct interface *outer, int64_t place, int subface)
{
    return outer->fine_cells.items[route_index(&outer->faces, place) + subface];
}

void coupling_send_fine_traces(struct level *fine, struct level *coarse)
{
    const struct domain *domain = &fine->solution.domain;
    const struct route_end *faces = &fine->outer.faces;
    const int64_t lanes = domain->layout.lanes;
    struct stored *wholes = reserve_traces(domain, &fine->outer.wholes, faces->batches);
#pragma omp parallel for if (faces->batches > BATCHES_WORTH_THREADS)
    for (int64_t batch = 0; batch < faces->batches; batch++) {
        struct spare_batch parts[MAX_SUBFACES];
        for (int sub = 0; sub < domain->scheme->basis.subfaces; sub++) {
            int64_t cells[MAX_LANES];
            for (int lane = 0; lane < lanes; lane++)
                cells[lane] = layout_cell_offset(
                    domain->layout, fine_cell(&fine->outer, batch * lanes + lane, sub));
            domain->kernels->take_traces(
                domain->scheme, (struct cell_arrays){fine->solution.registers[0], NULL}, cells,
                face_opposite(faces->kind[batch]), traces_in(domain, parts, sub));
        }
        domain->kernels->join_traces(domain->scheme, parts, traces_in(domain, wholes, batch));
    }
    coarse->fine_traces =
        route_carry(faces, &coarse->inner.faces, storage_bytes(domain->scheme, traces_size(domain)),
                    wholes, &coarse->inner.wholes);
}

void coupling_follow_state(struct level *level, struct moment moment, struct drift drift)
{
    const struct domain *domain = &level->solution.domain;
    struct route_end *faces = &level->inner.faces;
    const int64_t lanes = domain->layout.lanes;
    struct stored *noted = reserve_traces(domain, &faces->room, faces->batches * moment.states);
    struct stored *at_start = reserve_traces(domain, &level->lower_traces, faces->batches);
    struct stored *ghosts = traces_in(domain, ghost_traces_of(level), level->outer.faces.batches);
#pragma omp parallel for if (faces->batches > BATCHES_WORTH_THREADS)
    for (int64_t batch = 0; batch < faces->batches; batch++) {
        int64_t cells[MAX_LANES];
        for (int lane = 0; lane < lanes; lane++)
            cells[lane] =
                layout_cell_offset(domain->layout, route_index(faces, batch * lanes + lane));
        struct spare_batch room;
        struct stored *first = traces_in(domain, at_start, batch),
                      *ghost = traces_in(domain, ghosts, batch);
        struct stored *lower = moment.state == 0 ? first : stored_in(&room);
        struct stored *traces = traces_in(domain, noted, batch * moment.states + moment.state);
        domain->kernels->take_lower_traces(domain->scheme, moment.coefficients, cells,
                                           faces->kind[batch], traces, lower);
        drift_traces(domain, drift, -moment.elapsed, traces);
        if (moment.state + 1 == moment.states)
            continue;
        drift_traces(domain, drift, -moment.elapsed, lower);
        domain->kernels->predict_traces(
            domain->scheme, traces_in(domain, level->fine_traces, batch), first, lower, ghost);
        drift_traces(domain, drift, moment.elapsed, ghost);
    }
}

void coupling_send_coarse_traces(const struct level *coarse, struct level *fine, int states)
{
    const struct domain *domain = &coarse->solution.domain;
    fine->coarse_traces = route_carry(&coarse->inner.faces, &fine->outer.faces,
                                      storage_bytes(domain->scheme, states * traces_size(domain)),
                                      coarse->inner.faces.room.start, &fine->outer.faces.room);
}

void coupling_blend_traces(struct level *level, struct moment moment, struct blend blend,
                           struct drift drift)
{
    const struct domain *domain = &level->solution.domain;
    const int64_t batches = level->outer.faces.batches;
    struct stored *ghosts = ghost_traces_of(level);
#pragma omp parallel for if (batches > BATCHES_WORTH_THREADS)
    for (int64_t batch = 0; batch < batches; batch++) {
        const void *parts[BLENDED];
        for (int n = 0; n < BLENDED; n++) {
            parts[n] =
                traces_in(domain, level->coarse_traces, batch * moment.states + blend.state[n]);
            if (batch + 1 < batches)
                storage_prefetch(domain->scheme, traces_in(domain, parts[n], moment.states),
                                 traces_size(domain));
        }
        domain->kernels->blend_traces(domain->scheme, parts, blend.weight,
                                      traces_in(domain, ghosts, batch));
        drift_traces(domain, drift, moment.coarse_elapsed, traces_in(domain, ghosts, batch));
    }
}

static struct stored *tally_in(const struct interface *interface, const struct domain *domain,
                               int64_t slot)
{
    return storage_at(domain->scheme, interface->tallies.start,
                      slot * interface_tally_size(domain));
}

static void tally(const struct interface *interface, const struct walk *walk, double duration,
                  bool starts)
{
    const struct domain *domain = walk->domain;
    for (int64_t slot = interface->first_slot[walk->batch];
         slot < interface->first_slot[walk->batch + 1]; slot++)
        domain->kernels->tally_flux(domain->scheme, &walk->cells, interface->slots.items[slot].face,
                                    duration, starts, tally_in(interface, domain, slot));
}

__attribute__((always_inline)) static inline void
prefetch_tallies(const struct interface *interface, const struct walk *walk)
{
    const int32_t *first = interface->first_slot + walk->batch;
    storage_prefetch(walk->domain->scheme, tally_in(interface, walk->domain, first[0]),
                     (first[1] - first[0]) * interface_tally_size(walk->domain));
}

void coupling_prefetch(const struct tallying *tallying, const struct walk *walk)
{
    prefetch_tallies(&tallying->level->outer, walk);
    prefetch_tallies(&tallying->level->inner, walk);
}

void coupling_tally(const struct tallying *tallying, const struct walk *walk)
{
    tally(&tallying->level->outer, walk, tallying->duration, tallying->starts_outer);
    tally(&tallying->level->inner, walk, tallying->duration, tallying->starts_inner);
}

void coupling_move_tallies(struct interface *interface, const struct domain *domain,
                           struct drift drift, double time, bool starts)
{
    const int64_t slots = drift.evolve && !starts ? interface->slots.count : 0;
#pragma omp parallel for if (slots > BATCHES_WORTH_THREADS)
    for (int64_t slot = 0; slot < slots; slot++)
        drift_on_faces(domain, drift, time - interface->time,
                       domain->scheme->basis.face_slope_modes, tally_in(interface, domain, slot));
    interface->time = time;
}

static void join_fluxes(struct level *fine, struct stored *wholes)
{
    const struct domain *domain = &fine->solution.domain;
    const struct route_end *faces = &fine->outer.faces;
    const int64_t size = interface_tally_size(domain), lanes = domain->layout.lanes;
#pragma omp parallel for if (faces->batches > BATCHES_WORTH_THREADS)
    for (int64_t batch = 0; batch < faces->batches; batch++) {
        const int face = face_opposite(faces->kind[batch]);
        int64_t offsets[MAX_SUBFACES * MAX_LANES];
        for (int sub = 0; sub < domain->scheme->basis.subfaces; sub++)
            for (int lane = 0; lane < lanes; lane++) {
                const int64_t cell = fine_cell(&fine->outer, batch * lanes + lane, sub);
                offsets[sub * lanes + lane] =
                    interface_slot(&fine->outer, domain->layout, cell, face) * size +
                    (cell & (lanes - 1));
            }
        domain->kernels->join_fluxes(domain->scheme, fine->outer.tallies.start, offsets,
                                     storage_at(domain->scheme, wholes, batch * size));
    }
}

/* Gives the fine fluxes through each of the coarse level's inner faces. */
static const struct stored *fetch_fluxes(struct level *coarse, struct level *fine)
{
    const struct domain *domain = &fine->solution.domain;
    const int64_t bytes = storage_bytes(domain->scheme, interface_tally_size(domain));
    struct stored *wholes = room_reserve(&fine->outer.wholes, fine->outer.faces.batches * bytes);
    join_fluxes(fine, wholes);
    return route_carry(&fine->outer.faces, &coarse->inner.faces, bytes, wholes,
                       &coarse->inner.wholes);
}

/* [slot][lane]: where a face's fine fluxes are. A lane with no such face repeats another. */
static int64_t *locate_fluxes(const struct interface *inner, const struct domain *domain)
{
    const struct layout layout = domain->layout;
    const int64_t lanes = layout.lanes;
    int64_t *offsets = reallocate(NULL, inner->slots.count * lanes, sizeof *offsets);
    for (int64_t place = 0; place < inner->faces.batches * lanes; place++) {
        const int64_t cell = inner->faces.index[place], batch = layout_batch_of(layout, place);
        if (cell >= 0)
            offsets[interface_slot(inner, layout, cell, inner->faces.kind[batch]) * lanes +
                    (cell & (lanes - 1))] =
                batch * interface_tally_size(domain) + (place & (lanes - 1));
    }
    for (int64_t slot = 0; slot < inner->slots.count; slot++) {
        const unsigned used = inner->slots.items[slot].lanes;
        for (int lane = 0; lane < lanes; lane++)
            offsets[slot * lanes + lane] =
                offsets[slot * lanes + (used >> lane & 1 ? lane : __builtin_ctz(used))];
    }
    return offsets;
}

void coupling_reflux(struct level *coarse, struct level *fine, lane_settler *settle, void *context)
{
    const struct solution *solution = &coarse->solution;
    const struct domain *domain = &solution->domain;
    const struct interface *inner = &coarse->inner;
    const struct stored *fluxes = fetch_fluxes(coarse, fine);
    int64_t *offsets = locate_fluxes(inner, domain);
#pragma omp parallel for schedule(dynamic, 64) if (inner->slots.count > BATCHES_WORTH_THREADS)
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        if (inner->first_slot[batch] == inner->first_slot[batch + 1])
            continue;
        struct stored *coefficients = storage_batch(domain, solution->registers[0], batch);
        struct spare_batch before;
        memcpy(&before, coefficients, storage_batch_bytes(domain));
        unsigned lanes = 0;
        for (int64_t n = inner->first_slot[batch]; n < inner->first_slot[batch + 1]; n++) {
            const struct tally_slot slot = inner->slots.items[n];
            const struct refluxing faces = {slot.face,
                                            slot.lanes,
                                            tally_in(inner, domain, n),
                                            fluxes,
                                            offsets + n * domain->layout.lanes,
                                            domain_cell_sizes(domain, batch)};
            domain->kernels->reflux(domain->scheme, &solution->now, &faces, coefficients);
            lanes |= slot.lanes;
        }
        settle(context, batch, lanes, stored_in(&before));
    }
    free(offsets);
}
