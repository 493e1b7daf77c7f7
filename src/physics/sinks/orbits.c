#include "src/physics/sinks/orbits.h"

#include <stdlib.h>
#include <string.h>

#include "src/physics/self_gravity/sphere.h"
#include "src/problems/external_gravity.h"

/* Fractions of a pair's time, which is the shorter of a radian of its orbit and of its passage.
 * Past the first, a step is too long for one kick at each end. The second is a close pair's step.
 */
#define MOST_FAR_STEP 0.02
#define CLOSE_STEP 0.05

enum { MOST_CLOSE_STEPS = 1 << 20 };

struct pair {
    struct body *one, *other;
};

typedef LIST_OF(struct pair) pair_list;

void orbits_free(struct orbits *orbits)
{
    images_free(&orbits->images);
}

static double softening_of(const struct config *config)
{
    return config->sinks.softening * grid_cell_size(&config->grid, config->grid.levels);
}

static void make_images(struct orbits *orbits, const struct bodies *sinks)
{
    if (!orbits->has_images && sinks->list.count > 1)
        images_init(&orbits->images, &orbits->config->grid);
    orbits->has_images |= sinks->list.count > 1;
}

/* Of the other in the one's field, for G m = 1; it gives the potential. The force is Newton's
 * beyond the softening length e, and within it that of a density 1 - r^2 / e^2. */
static double pull_of(const struct orbits *orbits, struct pair pair, double acceleration[3])
{
    double offset[3];
    sphere_offset(&orbits->config->grid, pair.one->position, pair.other->position, offset);
    const double distance = sqrt(squared_length(offset)),
                 reach = fmax(distance, softening_of(orbits->config));
    const double inside = distance * distance / (reach * reach);
    for (int axis = 0; axis < 3; axis++)
        acceleration[axis] = -(2.5 - 1.5 * inside) * offset[axis] / (reach * reach * reach);
    return images_pull(&orbits->images, offset, acceleration) -
           (1.875 - inside * (1.25 - 0.375 * inside)) / reach;
}

static void kick_pair(const struct orbits *orbits, struct pair pair, double duration)
{
    double acceleration[3];
    const double factor = config_gravity_constant(orbits->config) * duration;
    pull_of(orbits, pair, acceleration);
    for (int axis = 0; axis < 3; axis++) {
        pair.other->velocity[axis] += factor * pair.one->mass * acceleration[axis];
        pair.one->velocity[axis] -= factor * pair.other->mass * acceleration[axis];
    }
}

static double time_of(const struct config *config, struct pair pair)
{
    double offset[3], relative[3];
    sphere_offset(&config->grid, pair.one->position, pair.other->position, offset);
    for (int axis = 0; axis < 3; axis++)
        relative[axis] = pair.other->velocity[axis] - pair.one->velocity[axis];
    const double distance = fmax(sqrt(squared_length(offset)), softening_of(config));
    const double orbital =
        config_gravity_constant(config) * (pair.one->mass + pair.other->mass) / distance;
    return distance / sqrt(fmax(orbital, squared_length(relative)));
}

static pair_list find_close(const struct config *config, struct bodies *sinks, double duration)
{
    pair_list close = {0};
    for (struct body *one = sinks->list.items; one < sinks->list.items + sinks->list.count; one++)
        for (struct body *other = sinks->list.items; other < one; other++)
            if (duration > MOST_FAR_STEP * time_of(config, (struct pair){one, other}))
                *LIST_APPEND(close) = (struct pair){one, other};
    return close;
}

static double external_pull(const struct orbits *orbits, struct body *sink, int axis, double time)
{
    const struct grid *grid = &orbits->config->grid;
    double acceleration = 0.0;
    if (external_axes(orbits->setup) >> axis & 1)
        external_acceleration(orbits->setup, axis, 1, &sink->position, time,
                              grid_cell_size(grid, grid->levels), &acceleration);
    /* The formula may end with the box, which a sink can leave. */
    return orbits->config->physics.gravity.value[axis] +
           (isfinite(acceleration) ? acceleration : 0.0);
}

static void kick_far(const struct orbits *orbits, struct bodies *sinks, pair_list close,
                     double time, double duration)
{
    int64_t next = 0;
    for (struct body *one = sinks->list.items; one < sinks->list.items + sinks->list.count; one++) {
        for (struct body *other = sinks->list.items; other < one; other++)
            if (next < close.count && close.items[next].one == one &&
                close.items[next].other == other)
                next++;
            else
                kick_pair(orbits, (struct pair){one, other}, duration);
        for (int axis = 0; axis < 3; axis++)
            one->velocity[axis] += external_pull(orbits, one, axis, time) * duration;
    }
}

static void drift(struct bodies *sinks, double duration)
{
    for (int64_t n = 0; n < sinks->list.count; n++)
        for (int axis = 0; axis < 3; axis++)
            sinks->list.items[n].position[axis] += duration * sinks->list.items[n].velocity[axis];
}

/* Three leapfrogs make one step of fourth order (Yoshida 1990). */
static void step_close(const struct orbits *orbits, struct bodies *sinks, pair_list close,
                       double length)
{
    const double outer = 1.0 / (2.0 - cbrt(2.0)), shares[] = {outer, 1.0 - 2.0 * outer, outer};
    for (int part = 0; part < COUNT_OF(shares); part++) {
        drift(sinks, 0.5 * shares[part] * length);
        for (int64_t n = 0; n < close.count; n++)
            kick_pair(orbits, close.items[n], shares[part] * length);
        drift(sinks, 0.5 * shares[part] * length);
    }
}

void orbits_advance(struct orbits *orbits, struct bodies *sinks, double duration, double end)
{
    make_images(orbits, sinks);
    const pair_list close = find_close(orbits->config, sinks, duration);
    kick_far(orbits, sinks, close, end - duration, 0.5 * duration);
    for (double left = duration; left > 0.0;) {
        double length = left;
        for (int64_t n = 0; n < close.count; n++)
            length = fmin(length, CLOSE_STEP * time_of(orbits->config, close.items[n]));
        length = left / ceil(left / fmax(length, duration / MOST_CLOSE_STEPS));
        step_close(orbits, sinks, close, length);
        left -= length;
    }
    kick_far(orbits, sinks, close, end, 0.5 * duration);
    free(close.items);
}

void orbits_confine(const struct grid *grid, struct body *sink)
{
    for (int axis = 0; axis < 3; axis++) {
        const double lower = grid->lower[axis], upper = grid->upper[axis];
        double *at = &sink->position[axis];
        if (*at >= lower && *at <= upper)
            continue;
        const enum boundary kind = grid->boundary[face_number(axis, *at < lower ? LOW : HIGH)];
        if (kind == BOUNDARY_PERIODIC) {
            *at = fmax(lower,
                       fmin(upper, *at - (upper - lower) * floor((*at - lower) / (upper - lower))));
        } else if (kind == BOUNDARY_REFLECT || kind == BOUNDARY_WALL || kind == BOUNDARY_PLATE) {
            *at = 2.0 * (*at < lower ? lower : upper) - *at;
            sink->velocity[axis] = -sink->velocity[axis];
        }
    }
}

double orbits_pair_energy(struct orbits *orbits, const struct bodies *sinks)
{
    double energy = 0.0, unused[3];
    make_images(orbits, sinks);
    for (struct body *one = sinks->list.items; one < sinks->list.items + sinks->list.count; one++)
        for (struct body *other = sinks->list.items; other < one; other++)
            energy += one->mass * other->mass * pull_of(orbits, (struct pair){one, other}, unused);
    return config_gravity_constant(orbits->config) * energy;
}

double orbits_external_energy(const struct orbits *orbits, const struct bodies *sinks, double time)
{
    double energy = 0.0;
    for (int64_t n = 0; external_axes(orbits->setup) && n < sinks->list.count; n++) {
        double potential = 0.0;
        formulas_gravity(orbits->setup->formulas, 1, &sinks->list.items[n].position, time,
                         &potential);
        energy += isfinite(potential) ? sinks->list.items[n].mass * potential : 0.0;
    }
    return energy;
}

double orbits_crossing_rate(const struct grid *grid, const struct bodies *sinks)
{
    const struct body *end = sinks->list.items + sinks->list.count;
    double fastest = 0.0;
    for (const struct body *one = sinks->list.items; one < end; one++) {
        if (one->level < 0)
            continue;
        const double radius = body_radius(sinks, grid, one);
        double mass = 0.0, momentum[3] = {0}, offset[3];
        for (const struct body *other = sinks->list.items; other < end; other++) {
            sphere_offset(grid, one->position, other->position, offset);
            const double counted = squared_length(offset) < radius * radius ? other->mass : 0.0;
            mass += counted;
            for (int axis = 0; axis < 3; axis++)
                momentum[axis] += counted * other->velocity[axis];
        }
        fastest =
            fmax(fastest, sqrt(squared_length(momentum)) / mass / grid_cell_size(grid, one->level));
    }
    return fastest;
}
