#include "src/physics/sinks/accretion.h"

#include <stdlib.h>

/* Bound gas at a sink's centre drains at this many times sqrt(G M / R^3). Otherwise it would pile
 * up to the threshold in the cloud's potential, however thin it was. */
#define DRAIN 3.0

/* But not below this fraction of the initial mean density. */
#define LEAST_DENSITY 1e-6

/* A sink's wish for a cell's gas. */
struct claim {
    struct accreted of;
    double energy; /* of the gas, per unit mass, in that sink's potential */
    double offset[3];
    int64_t order; /* in which they were made, for ties */
};

typedef LIST_OF(struct claim) claim_list;

/* Gas that is not bound gives the rate of Bondi and Hoyle, as in Krumholz et al. (2004), spread as
 * 1 - r^2 / R^2. The last factor undoes the gas's compression in the cloud's potential. */
static double bondi_rate(double g_times_mass, double radius, double squared_distance,
                         double sound_squared, double speed_squared)
{
    const double lambda = 1.12, squared = radius * radius, both = sound_squared + speed_squared;
    const double depth =
        g_times_mass / sqrt(squared_distance + squared / (CLOUD_DEPTH * CLOUD_DEPTH));
    return 7.5 * (1.0 - squared_distance / squared) / radius *
           pow(g_times_mass / (both * radius), 2) *
           sqrt(lambda * lambda * sound_squared + speed_squared) * exp(-depth / both);
}

static struct claim claim_of(const struct bodies *sinks, const struct body *sink,
                             const struct part *part, const struct near_gas *near)
{
    const struct solution *solution = part->solution;
    const struct lodestone_gas *gas = &near->gas;
    const double radius = body_radius(sinks, &solution->config->grid, sink),
                 constant = config_gravity_constant(solution->config);
    const double relative[3] = {gas->v[0] - sink->velocity[0], gas->v[1] - sink->velocity[1],
                                gas->v[2] - sink->velocity[2]};
    const double kinetic = 0.5 * squared_length(relative), squared = squared_length(near->offset);
    const double support = (1.5 * gas->pressure + 0.5 * squared_length(gas->b)) / gas->rho;
    const double depth = CLOUD_DEPTH * constant * sink->mass / radius;
    const double depth_of_gas = 2.0 * M_PI * constant * gas->rho * radius * radius;
    double fraction = 0.0;
    const bool is_bound = sink->mass == 0.0 || kinetic < depth + depth_of_gas; /* or judged so */
    if (is_bound && sink->level == solution->config->grid.levels)
        fraction = 1.0 - near_gas_threshold(solution, gas, radius) / gas->rho;
    const double sound_squared =
        (solution->scheme.eos.gamma * gas->pressure + squared_length(gas->b)) / gas->rho;
    const double rate =
        kinetic + support < depth
            ? DRAIN * (1.0 - squared / (radius * radius)) * sqrt(constant * sink->mass / radius) /
                  radius
            : bondi_rate(constant * sink->mass, radius, squared, sound_squared, 2.0 * kinetic);
    fraction = fmax(fraction, fmin(-expm1(-rate * part->length),
                                   1.0 - LEAST_DENSITY * solution->density_scale / gas->rho));
    return (struct claim){{near->part, near->cell, sink->id, gas->rho, fraction},
                          kinetic - constant * sink->mass / sqrt(squared + 0.25 * radius * radius),
                          {near->offset[0], near->offset[1], near->offset[2]},
                          0};
}

/* Each cell's first claim is that of the sink which binds it most. */
static int by_cell(const void *first, const void *second)
{
    const struct claim *a = first, *b = second;
    if (a->of.part != b->of.part || a->of.cell != b->of.cell)
        return a->of.part != b->of.part  ? a->of.part - b->of.part
               : a->of.cell < b->of.cell ? -1
                                         : 1;
    if (a->energy != b->energy)
        return a->energy < b->energy ? -1 : 1;
    return (a->order > b->order) - (a->order < b->order);
}

static claim_list find_claims(const struct bodies *sinks, struct gas_index *index,
                              const struct sync_point *point)
{
    const struct grid *grid = &point->leaves->config->grid;
    claim_list claims = {0};
    near_gas_list near = {0};
    for (const struct body *sink = sinks->list.items; sink < sinks->list.items + sinks->list.count;
         sink++, near.count = 0) {
        for (int level = body_coarsest(sink); level <= body_finest(grid, sink); level++)
            near_gas_find(index, point, level, sink->position, body_radius(sinks, grid, sink),
                          &near);
        for (const struct near_gas *gas = near.items; gas < near.items + near.count; gas++) {
            struct claim claim = claim_of(sinks, sink, &point->parts[gas->part], gas);
            claim.order = claims.count;
            if (gas->part >= point->first && claim.of.fraction > 0.0)
                *LIST_APPEND(claims) = claim;
        }
    }
    free(near.items);
    if (claims.count > 0)
        qsort(claims.items, (size_t)claims.count, sizeof *claims.items, by_cell);
    return claims;
}

/* B^2 / 2: exactly in the mean, and to first order in the other modes. */
static double magnetic_mode(const struct scheme *scheme, const double *u, int mode)
{
    const int64_t modes = scheme->basis.modes;
    double sum = 0.0;
    for (const double *b = u + B_X * modes; scheme->equations.has_field && b <= u + B_Z * modes;
         b += modes)
        for (int m = 0; m < (mode == 0 ? modes : 1); m++)
            sum += mode == 0 ? 0.5 * b[m] * b[m] : b[0] * b[mode];
    return sum;
}

/* At a fixed velocity, temperature and field. */
static void thin(const struct scheme *scheme, double fraction, double *u)
{
    const int modes = scheme->basis.modes;
    for (int row = 0; row < scheme->variables; row++) {
        const bool is_energy = scheme->equations.has_energy && row == scheme_energy_row(scheme);
        const bool is_carried =
            row >= scheme_gas_rows(scheme) && row != scheme_dual_row(scheme, DUAL_RESIDUAL);
        for (int m = 0; (row <= MOM_Z || is_energy || is_carried) && m < modes; m++)
            u[row * modes + m] -=
                fraction * (u[row * modes + m] - (is_energy ? magnetic_mode(scheme, u, m) : 0.0));
    }
}

/* Of the gas taken, about the sink's position. */
enum { MASS, MOMENT, MOMENTUM = MOMENT + 3, ANGULAR = MOMENTUM + 3, KINETIC = ANGULAR + 3, SUMS };

/* It counts what the stored numbers have really lost. */
static void take_gas(const struct part *part, const struct claim *claim, struct exact_sum *sums)
{
    const struct domain *domain = &part->solution->domain;
    const int64_t modes = domain->scheme->basis.modes, cell = claim->of.cell;
    const double size = domain->cell_size[cell], arm = 0.5 * size / ROOT_3;
    double lost[MAX_ROWS * MAX_MODES], left[MAX_ROWS * MAX_MODES], first[MOM_Z + 1][3], terms[SUMS];
    storage_get_cell(domain, part->state, cell, lost);
    storage_get_cell(domain, part->state, cell, left);
    thin(domain->scheme, claim->of.fraction, left);
    storage_put_cell(domain, part->state, cell, left);
    if (cell == domain->mesh.count - 1)
        storage_fill_last_batch(domain, part->state, domain->mesh.count);
    storage_get_cell(domain, part->state, cell, left);
    for (int64_t n = 0; n < (MOM_Z + 1) * modes; n++)
        lost[n] -= left[n];
    for (int row = RHO; row <= MOM_Z; row++)
        for (int axis = 0; axis < 3; axis++)
            first[row][axis] =
                lost[row * modes] * claim->offset[axis] + lost[row * modes + 1 + axis] * arm;
    terms[MASS] = lost[0];
    for (int a = 0; a < 3; a++) {
        const int b = (a + 1) % 3, c = (a + 2) % 3;
        terms[MOMENT + a] = first[RHO][a];
        terms[MOMENTUM + a] = lost[(MOM_X + a) * modes];
        terms[ANGULAR + a] = first[MOM_X + c][b] - first[MOM_X + b][c];
    }
    terms[KINETIC] = lost[0] > 0.0 ? 0.5 * squared_length(terms + MOMENTUM) / lost[0] : 0.0;
    exact_sum_add_each(sums, SUMS, terms, 1, size * size * size);
}

/* The spin is the angular momentum about the common centre of mass. */
static void swallow(struct body *sink, const double *gas)
{
    if (gas[MASS] <= 0.0)
        return;
    const double mass = sink->mass + gas[MASS];
    double shift[3], momentum[3];
    for (int a = 0; a < 3; a++) {
        shift[a] = gas[MOMENT + a] / mass;
        momentum[a] = sink->mass * sink->velocity[a] + gas[MOMENTUM + a];
    }
    for (int a = 0; a < 3; a++) {
        const int b = (a + 1) % 3, c = (a + 2) % 3;
        sink->spin[a] += gas[ANGULAR + a] - (shift[b] * momentum[c] - shift[c] * momentum[b]);
        sink->position[a] += shift[a];
        sink->velocity[a] = momentum[a] / mass;
    }
    sink->mass = mass;
}

double accretion_take(struct bodies *sinks, struct gas_index *index, const struct sync_point *point,
                      accreted_list *taken)
{
    const int64_t count = sinks->list.count;
    taken->count = 0;
    if (count == 0)
        return 0.0;
    const claim_list claims = find_claims(sinks, index, point);
    struct exact_sum *sums = allocate(count * SUMS, sizeof *sums);
    for (const struct claim *c = claims.items; c < claims.items + claims.count; c++) {
        if (c > claims.items && c->of.part == c[-1].of.part && c->of.cell == c[-1].of.cell)
            continue;
        take_gas(&point->parts[c->of.part], c, sums + c->of.sink * SUMS);
        *LIST_APPEND(*taken) = c->of;
    }
    double *totals = exact_sum_table_totals(sums, count * SUMS), kinetic = 0.0;
    for (int64_t n = 0; n < count; n++) {
        swallow(&sinks->list.items[n], totals + n * SUMS);
        kinetic += totals[n * SUMS + KINETIC];
    }
    free(totals);
    free(sums);
    free(claims.items);
    return kinetic;
}
