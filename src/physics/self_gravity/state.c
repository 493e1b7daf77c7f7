#include "src/physics/self_gravity/state.h"

#include "src/physics/self_gravity/surroundings.h"

enum { ROW_VALUE, ROW_RATE, ROWS };

/* A first solve has no step's error beside it, so it is so much more exact. */
#define FIRST_TOLERANCE 1e-5

/* A rate is taken over at least this fraction of the last one's span, or a very short step would
 * blow up the solver's error. */
#define LEAST_SPAN 0.5

void state_init(struct gravity_state *state, struct solution *solution)
{
    const struct config *config = solution->config;
    const double rate =
        sqrt(4.0 * M_PI * config_gravity_constant(config) * solution->density_scale);
    const double speed = rate * grid_longest_side(&config->grid);
    state->config = config;
    state->units = (struct pull_units){speed * speed, 1.0 / rate};
    multigrid_init(&state->multigrid, &config->grid, &solution->scheme.basis,
                   solution->domain.kernels);
    for (int p = 0; p < (config_has_sinks(config) ? POTENTIALS : 1); p++) {
        struct field_kind *kind = &state->kinds[p];
        *kind =
            (struct field_kind){.name = p == OF_GAS ? "potential" : "sink_potential", .rows = ROWS};
        surroundings_init(kind, &state->multigrid, &solution->domain.mesh);
        state->fields[p] = solution_add_field(solution, *kind);
    }
}

static void forget_pulls(struct gravity_state *state)
{
    for (; state->parts > 0; state->parts--)
        pulls_free(&state->pulls[state->parts - 1]);
    state->are_pulls_current = false;
}

void state_free(struct gravity_state *state)
{
    forget_pulls(state);
    bridge_free(&state->leaves);
    for (int p = 0; p < POTENTIALS; p++) {
        potential_free(&state->potentials[p]);
        surroundings_free(&state->kinds[p]);
    }
    multigrid_free(&state->multigrid);
}

static void follow_mesh(struct gravity_state *state, const struct mesh *leaves)
{
    if (state->has_mesh)
        return;
    forget_pulls(state);
    bridge_free(&state->leaves);
    multigrid_set_mesh(&state->multigrid, leaves);
    bridge_init(&state->leaves, &state->multigrid, leaves);
    state->has_mesh = true;
    state->is_as_accepted = false;
}

static void solve_one(struct gravity_state *state, int which, const struct advance *advance,
                      double tolerance)
{
    const struct config *config = state->config;
    const int64_t cycles = potential_solve(&state->potentials[which], &state->multigrid, advance,
                                           config_gravity_constant(config),
                                           (struct solving){advance->first, state->units.potential,
                                                            tolerance, config->gravity.max_cycles});
    state->has_failed |= cycles == 0;
    state->planned.masses[which] = state->potentials[which].mass;
    if (which == OF_GAS && advance->first == 0)
        state->planned.cycles = cycles;
}

/* The source must hold the gas. It leaves the time since each tier's solve in `advance`. */
static void solve(struct gravity_state *state, struct advance *advance, double tolerance)
{
    const struct advance before = *advance;
    solve_one(state, OF_GAS, &before, tolerance);
    for (int tier = advance->first; tier < MAX_TIERS; tier++)
        advance->elapsed[tier] = 0.0;
    if (state_potentials(state) <= OF_SINKS)
        return;
    bodies_meet_mesh(state->bodies, &state->multigrid, &state->potentials[OF_GAS],
                     config_gravity_constant(state->config), advance->first, advance->elapsed);
    solve_one(state, OF_SINKS, &before, tolerance);
    bodies_leave_mesh(&state->multigrid, advance->first);
}

static void place_potentials(struct gravity_state *state)
{
    for (int p = 0; p < POTENTIALS && state->fields[p]; p++) {
        potential_place(&state->potentials[p], &state->multigrid);
        state->potentials[p].mass = state->record.masses[p];
    }
}

/* For the solution's own gas. The rates stay. */
static void solve_at_rest(struct gravity_state *state, const struct solution *solution,
                          double tolerance)
{
    struct advance advance = {0};
    for (int tier = 0; tier < MAX_TIERS; tier++)
        advance.span[tier] = INFINITY;
    bridge_send_density(&state->leaves, &solution->domain, solution->registers[0],
                        state->multigrid.source);
    solve(state, &advance, tolerance);
}

void state_solve_afresh(struct gravity_state *state, struct solution *solution)
{
    state->planned = state->record = (struct gravity_record){0};
    follow_mesh(state, &solution->domain.mesh);
    place_potentials(state);
    solve_at_rest(state, solution, FIRST_TOLERANCE * state->config->gravity.tolerance);
    state_accept(state);
}

static double span_of(const struct gravity_state *state, int part)
{
    const struct multigrid *multigrid = &state->multigrid;
    return state->planned
        .spans[multigrid->tree.finest + 1 - (state->parts - part) - multigrid->tiers.base];
}

static void find_pulls(struct gravity_state *state, int first_part, int first,
                       const double *elapsed)
{
    struct multigrid *multigrid = &state->multigrid;
    for (enum pattern pattern = PATTERN_VALUE; pattern <= PATTERN_RATE; pattern++) {
        potential_sum(multigrid, state->potentials, state_potentials(state), first,
                      pattern == PATTERN_VALUE ? elapsed : NULL);
        multigrid_share(multigrid, multigrid->potential, first);
        for (int part = first_part; part < state->parts; part++)
            pulls_take_potential(&state->pulls[part], multigrid, pattern,
                                 0.5 * span_of(state, part));
        for (int axis = 0; axis < multigrid->basis->dimensions; axis++) {
            multigrid_differentiate(multigrid, multigrid->potential, axis, first);
            for (int part = first_part; part < state->parts; part++)
                pulls_take(&state->pulls[part], multigrid, pattern, axis);
        }
    }
}

void state_begin(struct gravity_state *state, const struct sync_point *start)
{
    follow_mesh(state, &start->leaves->domain.mesh);
    if (!state->is_as_accepted) {
        place_potentials(state);
        for (int p = 0; p < state_potentials(state); p++) {
            bridge_send_row(&state->leaves, state->fields[p], ROW_VALUE,
                            state->potentials[p].value);
            bridge_send_row(&state->leaves, state->fields[p], ROW_RATE, state->potentials[p].rate);
            surroundings_restore(&state->kinds[p], &state->multigrid, &state->potentials[p]);
        }
        state->are_pulls_current = false;
    }
    if (state->parts != start->count)
        forget_pulls(state);
    for (; state->parts < start->count; state->parts++)
        pulls_init(&state->pulls[state->parts], &state->multigrid,
                   &start->parts[state->parts].solution->domain, state->units);
    state->planned = state->record;
    state->has_failed = false;
    if (state->multigrid.wiring.has_mirror_images) /* they have lost their detail */
        solve_at_rest(state, start->leaves, state->config->gravity.tolerance);
    if (!state->are_pulls_current)
        find_pulls(state, 0, 0, (double[MAX_TIERS]){0});
    for (int part = 0; part < state->parts; part++)
        pulls_begin_try(&state->pulls[part], start->time);
    for (int tier = 0; tier < MAX_TIERS; tier++)
        state->times[tier] = start->time;
    state->are_pulls_current = true;
    state->is_as_accepted = false;
}

/* The coarsest part takes all coarser tiers with it, and the finest all finer ones. */
static int first_tier_of(const struct gravity_state *state, int part)
{
    return part == 0              ? 0
           : part == state->parts ? MAX_TIERS
                                  : state->multigrid.tree.finest + 1 - (state->parts - part);
}

/* Gives the squared time of the part's kick. The error of the extrapolated pull grows as
 * t (t + before), which is integrated over the step. */
static double plan_part(struct gravity_state *state, int part, double time, struct advance *advance)
{
    const int base = state->multigrid.tiers.base;
    const double length = time - state->pulls[part].time;
    const double before = span_of(state, part);
    const double span = fmax(length, LEAST_SPAN * before);
    for (int tier = first_tier_of(state, part); tier < first_tier_of(state, part + 1); tier++) {
        advance->span[tier] = span > 0.0 ? span : INFINITY;
        state->times[tier] = time;
        if (tier >= base && tier - base <= MAX_LEVELS)
            state->planned.spans[tier - base] = span;
    }
    state->pulls[part].time = time;
    return span * length *
           (before > 0.0 ? (2.0 * length + 3.0 * before) / (6.0 * (length + before)) : 0.5);
}

void state_advance(struct gravity_state *state, const struct sync_point *point)
{
    struct advance advance = {.first = first_tier_of(state, point->first)};
    double kicks[MAX_LEVELS + 1] = {0};
    for (int tier = 0; tier < MAX_TIERS; tier++)
        advance.elapsed[tier] = point->time - state->times[tier];
    for (int n = point->first; n < point->count; n++) {
        kicks[n] = plan_part(state, n, point->time, &advance);
        bridge_send_density(&state->pulls[n].bridge, &point->parts[n].solution->domain,
                            point->parts[n].state, state->multigrid.source);
    }
    solve(state, &advance, state->config->gravity.tolerance);
    find_pulls(state, point->first, advance.first, advance.elapsed);
    for (int n = point->first; n < point->count; n++)
        pulls_kick(&state->pulls[n], &point->parts[n], kicks[n]);
    if (state->bodies)
        bodies_kick(state->bodies, 0.5 * point->parts[point->count - 1].length);
}

void state_accept(struct gravity_state *state)
{
    for (int p = 0; p < state_potentials(state); p++) {
        bridge_fetch_row(&state->leaves, state->fields[p], ROW_VALUE, state->potentials[p].value);
        bridge_fetch_row(&state->leaves, state->fields[p], ROW_RATE, state->potentials[p].rate);
        surroundings_keep(&state->kinds[p], &state->multigrid, &state->potentials[p]);
    }
    state->record = state->planned;
    state->is_as_accepted = !state->multigrid.wiring.has_mirror_images;
}
