/* Sink particles, as a term. In each step of the finest level they take a kick from the gas, move,
 * form and accrete. Gravity then gives the closing kick. */
#include "src/physics/sinks/sinks.h"

#include <stdlib.h>

#include "src/mesh/balance.h"
#include "src/physics/self_gravity/self_gravity.h"
#include "src/physics/sinks/accretion.h"
#include "src/physics/sinks/formation.h"
#include "src/physics/sinks/initial.h"
#include "src/physics/sinks/orbits.h"
#include "src/util/machine/phases.h"

/* Each level reaches so many of its cells beyond a sink's radius, and a longest step may use them
 * up. In a step of the finest level, a sink crosses at most the second number of cells. */
#define MARGIN 3.0
#define MOST_CROSSING 1.0

enum { MOST_SINKS = 1 << 20 };

extern const struct term term_sinks;

struct sinks {
    struct bodies now, accepted;
    double work, planned_work; /* on the gas's kinetic energy */
    double crossing_rate;
    struct orbits orbits;
    struct gas_index index;
    accreted_list taken;
    bool has_other_start; /* sinks.initial has changed on a resume */
};

static bool is_on(const struct solution *solution)
{
    return config_has_sinks(solution->config);
}

const struct bodies *sinks_of(const struct terms *terms)
{
    const struct sinks *sinks = terms_state(terms, &term_sinks);
    return sinks ? &sinks->accepted : NULL;
}

accreted_list sinks_accreted(const struct terms *terms)
{
    const struct sinks *sinks = terms_state(terms, &term_sinks);
    return sinks ? sinks->taken : (accreted_list){0};
}

static void copy_bodies(struct bodies *to, const struct bodies *from)
{
    to->list.count = 0;
    for (int64_t n = 0; n < from->list.count; n++)
        *LIST_APPEND(to->list) = from->list.items[n];
    to->radius = from->radius;
    to->pair_energy = from->pair_energy;
    memset(to->momentum, 0, sizeof to->momentum);
}

static void start(void *self, struct solution *solution)
{
    struct sinks *sinks = self;
    sinks->orbits.config = solution->config;
    sinks->orbits.setup = &solution->setup;
    sinks->now.radius = solution->config->sinks.radius;
    initial_sinks_read(solution->config, &sinks->now, &(struct error){0});
}

static void free_sinks(void *self)
{
    struct sinks *sinks = self;
    free(sinks->now.list.items);
    free(sinks->accepted.list.items);
    free(sinks->taken.items);
    orbits_free(&sinks->orbits);
    gas_index_free(&sinks->index);
}

enum { ID, MASS, POSITION, VELOCITY = POSITION + 3, SPIN = VELOCITY + 3, COLUMNS = SPIN + 3 };

static void archive_list(struct bodies *bodies, int64_t count, struct archive *archive)
{
    double *table = allocate(count * COLUMNS, sizeof *table),
           *pulls = allocate(count * 3, sizeof *pulls);
    for (int64_t n = 0; !archive->is_loading && n < count; n++) {
        const struct body *b = &bodies->list.items[n];
        const double row[COLUMNS] = {(double)b->id,  b->mass,        b->position[0], b->position[1],
                                     b->position[2], b->velocity[0], b->velocity[1], b->velocity[2],
                                     b->spin[0],     b->spin[1],     b->spin[2]};
        memcpy(table + n * COLUMNS, row, sizeof row);
        memcpy(pulls + n * 3, b->pull, sizeof b->pull);
    }
    archive_table(archive, "sinks", 2, (int64_t[]){count, COLUMNS}, table);
    archive_table(archive, "sink_pulls", 2, (int64_t[]){count, 3}, pulls);
    for (int64_t n = 0; archive->is_loading && n < count; n++) {
        const double *row = table + n * COLUMNS;
        struct body b = {.id = n, .mass = row[MASS]};
        memcpy(b.position, row + POSITION, sizeof b.position);
        memcpy(b.velocity, row + VELOCITY, sizeof b.velocity);
        memcpy(b.spin, row + SPIN, sizeof b.spin);
        memcpy(b.pull, pulls + n * 3, sizeof b.pull);
        archive_expect(archive, row[ID] == (double)n && is_possible_amount(b.mass) &&
                                    isfinite(squared_length(b.position) +
                                             squared_length(b.velocity) + squared_length(b.pull)));
        *LIST_APPEND(bodies->list) = b;
    }
    free(table);
    free(pulls);
}

static void archive_sinks(void *self, const struct solution *solution,
                          const struct config *written_with, struct archive *archive)
{
    struct sinks *sinks = self;
    if (!config_has_sinks(written_with))
        return;
    sinks->has_other_start =
        strcmp(solution->config->sinks.initial, written_with->sinks.initial) != 0;
    struct bodies *bodies = archive->is_loading ? &sinks->now : &sinks->accepted;
    int64_t count = bodies->list.count;
    archive_integers(archive, "sink_count", &count, 1);
    archive_reals(archive, "sink_work", &sinks->work, 1);
    if (archive->is_loading)
        bodies->list.count = 0;
    if (archive_expect(archive, count >= 0 && count <= MOST_SINKS && isfinite(sinks->work)) &&
        count > 0)
        archive_list(bodies, count, archive);
}

/* Makes the sinks as they are now those of the solution's state. */
static void settle(struct sinks *sinks, const struct solution *solution)
{
    bodies_find_levels(&sinks->now, &solution->domain.mesh);
    sinks->now.pair_energy =
        orbits_pair_energy(&sinks->orbits, &sinks->now) +
        orbits_external_energy(&sinks->orbits, &sinks->now, solution->now.time);
    sinks->crossing_rate = orbits_crossing_rate(&solution->config->grid, &sinks->now);
    copy_bodies(&sinks->accepted, &sinks->now);
}

static bool prepare(void *self, struct solution *solution, const struct terms *terms,
                    struct error *error)
{
    struct sinks *sinks = self;
    if (sinks->has_other_start)
        return fail(error, STATUS_BAD_INPUT,
                    "sinks.initial cannot change on a resume: it only sets the initial state");
    settle(sinks, solution);
    if (sinks->now.list.count == 0)
        formation_check_start(solution);
    self_gravity_attach(terms, &sinks->now, &sinks->accepted);
    return true;
}

static struct step_limit longest_step(const void *self, struct solution *solution)
{
    const struct sinks *sinks = self;
    return (struct step_limit){
        .length = solution->config->grid.levels > 0 ? MARGIN / sinks->crossing_rate : INFINITY,
        .cause = "a fast sink"};
}

static void limit_levels(const void *self, double longest[MAX_LEVELS + 1])
{
    const struct sinks *sinks = self;
    for (int64_t n = 0; n < sinks->accepted.list.count; n++) {
        const int64_t level = sinks->accepted.list.items[n].level;
        if (level >= 0)
            longest[level] = fmin(longest[level], MOST_CROSSING / sinks->crossing_rate);
    }
}

static void begin_attempt(void *self, const struct sync_point *start)
{
    (void)start;
    struct sinks *sinks = self;
    copy_bodies(&sinks->now, &sinks->accepted);
    sinks->planned_work = sinks->work;
}

static enum term_change synchronize(void *self, const struct sync_point *point)
{
    struct sinks *sinks = self;
    struct bodies *now = &sinks->now;
    const struct grid *grid = &point->leaves->config->grid;
    const double length = point->parts[point->count - 1].length;
    phase_enter(PHASE_PARTICLES);
    bodies_kick(now, 0.5 * length);
    orbits_advance(&sinks->orbits, now, length, point->time);
    formation_add_sinks(now, &sinks->index, point);
    sinks->planned_work -= accretion_take(now, &sinks->index, point, &sinks->taken);
    for (int64_t n = 0; n < now->list.count; n++)
        orbits_confine(grid, &now->list.items[n]);
    return CHANGES_NOTHING; /* gravity's pass over the cells follows */
}

static void accept(void *self, struct solution *solution, const struct step_reduction *found)
{
    (void)found;
    struct sinks *sinks = self;
    sinks->work = sinks->planned_work;
    settle(sinks, solution);
}

struct marking {
    const struct mesh *mesh;
    signed char *changes;
    int64_t last; /* the cell found last */
};

/* The place must be a parent. Its first child keeps the whole family from merging. */
static void mark_parent(const struct near_cell *parent, void *context)
{
    struct marking *m = context;
    const int32_t *at = parent->place.at;
    const uint64_t key =
        leaf_at(&m->mesh->grid, parent->level, (int64_t[]){at[0], at[1], at[2]}).key;
    if (m->mesh->count == 0 || !mesh_owns(m->mesh, key))
        return;
    m->last = leaves_find(m->mesh->leaves, m->mesh->count, key, m->last);
    const int64_t level = m->mesh->leaves[m->last].level;
    if (level <= parent->level)
        m->changes[m->last] = CHANGE_SPLIT;
    else if (level == parent->level + 1 && m->changes[m->last] == CHANGE_MERGE)
        m->changes[m->last] = CHANGE_NONE;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): mark_parent writes to it. */
static void mark(const void *self, struct solution *solution, signed char *changes)
{
    const struct config *config = solution->config;
    struct bodies initial = {0};
    if (!self)
        initial_sinks_read(config, &initial, &(struct error){0});
    const struct bodies *bodies = self ? &((const struct sinks *)self)->accepted : &initial;
    struct marking marking = {&solution->domain.mesh, changes, 0};
    for (const struct body *b = bodies->list.items; b < bodies->list.items + bodies->list.count;
         b++)
        for (int level = 0; b->level >= 0 && level < config->grid.levels; level++)
            sphere_visit(&config->grid, level, b->position,
                         (config->sinks.radius + MARGIN) * grid_cell_size(&config->grid, level + 1),
                         mark_parent, &marking);
    free(initial.list.items);
}

static void after_remesh(void *self, struct solution *solution)
{
    struct sinks *sinks = self;
    gas_index_free(&sinks->index);
    copy_bodies(&sinks->now, &sinks->accepted);
    settle(sinks, solution);
}

static double work(const void *self)
{
    return ((const struct sinks *)self)->work;
}

static int name_columns(const struct solution *solution, const char **names)
{
    (void)solution;
    names[0] = "sink_count";
    names[1] = "sink_mass";
    return 2;
}

static void measure(const void *self, struct solution *solution, double *values)
{
    (void)solution;
    const struct bodies *bodies = &((const struct sinks *)self)->accepted;
    values[0] = (double)bodies->list.count;
    for (int64_t n = 0; n < bodies->list.count; n++)
        values[1] += bodies->list.items[n].mass;
}

const struct term term_sinks = {
    .size = sizeof(struct sinks),
    .is_on = is_on,
    .start = start,
    .free = free_sinks,
    .prepare = prepare,
    .archive = archive_sinks,
    .longest_step = longest_step,
    .limit_levels = limit_levels,
    .is_local = term_is_always_local,
    .begin_attempt = begin_attempt,
    .synchronize = synchronize,
    .accept = accept,
    .mark = mark,
    .after_remesh = after_remesh,
    .work = work,
    .name_columns = name_columns,
    .measure = measure,
};
