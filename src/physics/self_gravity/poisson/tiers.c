#include "src/physics/self_gravity/poisson/tiers.h"

#include <math.h>
#include <string.h>

/* A refined cell on an isolated side is mirrored beyond it, so that the 2:1 balance holds there. */
enum { MIRRORED_CELLS = 2 };

/* Where an odd count along a periodic axis keeps the empty cells from growing, they may number this
 * many times the base cells, or the second figure. */
#define MOST_EMPTY_SHARE 4.0
#define MOST_EMPTY_CELLS 32768.0

static double side_of(const struct grid *grid, int axis)
{
    return grid->upper[axis] - grid->lower[axis];
}

static double longest_side(const struct tiers *tiers, int axes)
{
    double longest = 0.0;
    for (int axis = 0; axis < tiers->grid.dimensions; axis++)
        longest = axes >> axis & 1 ? fmax(longest, side_of(&tiers->grid, axis)) : longest;
    return longest;
}

/* What varies along a period L dies out as exp(-2 pi r / L), and must go out and back. A quadrupole
 * of size a comes back as (a / r)^5, or (a / r)^4 around a line. A slab has none. */
static double reach_of(const struct tiers *tiers, int order)
{
    const int isolated = __builtin_popcount((unsigned)tiers->isolated);
    const double sides = isolated == 1 ? 0.0 : ldexp(isolated == 2 ? 16.0 : 6.0, order - 3);
    return fmax(fmax(sides * longest_side(tiers, tiers->isolated), tiers->grid.base_size),
                order / 3.0 * longest_side(tiers, ~tiers->isolated));
}

double tier_cells(const struct tier *tier)
{
    double cells = 1.0;
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        cells *= tier->end[axis] - tier->low[axis];
    return cells;
}

static double margin_of(const struct tiers *tiers, const struct tier *tier)
{
    double margin = INFINITY;
    for (int axis = 0; axis < tiers->grid.dimensions; axis++)
        if (!tiers_are_periodic(tiers, axis))
            margin = fmin(margin, fmin(-tier->low[axis] * tier->size,
                                       tier->end[axis] * tier->size - side_of(&tiers->grid, axis)));
    return margin;
}

static void widen(const struct tiers *tiers, struct tier *tier, int32_t layers)
{
    for (int axis = 0; axis < tiers->grid.dimensions; axis++)
        if (!tiers_are_periodic(tiers, axis)) {
            tier->low[axis] -= layers;
            tier->end[axis] += layers;
        }
}

static bool halves_exactly(const struct tiers *tiers, const struct tier *tier)
{
    for (int axis = 0; axis < tiers->grid.dimensions; axis++)
        if (tiers_are_periodic(tiers, axis) && tier->end[axis] > 1 && tier->end[axis] % 2)
            return false;
    return true;
}

static struct tier halved(const struct tier *tier)
{
    struct tier coarser = {.size = 2.0 * tier->size};
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++) {
        coarser.low[axis] = (tier->low[axis] - tier->shift[axis]) >> 1;
        coarser.end[axis] = (tier->end[axis] - tier->shift[axis] + 1) >> 1;
    }
    return coarser;
}

/* The error of an empty cell goes with its size over its distance, to twice its degree. So the
 * layers of the widest cells must grow with the resolution, but those cost little. */
static int32_t layers_for(const struct tiers *tiers, const struct tier *tier)
{
    const double cells = longest_side(tiers, (1 << MAX_DIMENSIONS) - 1) / tiers->grid.base_size;
    const double across = longest_side(tiers, tiers->isolated) / tier->size;
    return (int32_t)ceil(fmax(
        2.0, tiers->grid.dimensions < 3 ? cells / 8.0 : pow(cells, 0.75) / 3.0 - across / 4.0));
}

/* The tiers below must end where this one does, or they would overshoot its smoothest errors. So it
 * gets a count that halves exactly until it is small. */
static void round_up(const struct tiers *tiers, struct tier *tier)
{
    for (int axis = 0; axis < tiers->grid.dimensions; axis++) {
        const int32_t count = tier->end[axis] - tier->low[axis];
        int32_t unit = 1;
        while (!tiers_are_periodic(tiers, axis) && count > 4 * unit)
            unit *= 2;
        const int32_t extra = (unit - count % unit) % unit;
        tier->low[axis] -= extra / 2;
        tier->end[axis] += extra - extra / 2;
    }
}

/* Appends ever coarser tiers to the base, and gives their number with it. */
static int surround(const struct tiers *tiers, int order, struct tier *list)
{
    const double reach = reach_of(tiers, order);
    const double most =
        fmax(MOST_EMPTY_SHARE * (double)grid_base_count(&tiers->grid), MOST_EMPTY_CELLS);
    struct tier *last = list;
    widen(tiers, last, tiers->grid.levels > 0 ? MIRRORED_CELLS : 0);
    for (; margin_of(tiers, last) < reach && halves_exactly(tiers, last); last++) {
        for (int axis = 0; axis < tiers->grid.dimensions; axis++)
            if (!tiers_are_periodic(tiers, axis)) {
                last->low[axis] -= last->low[axis] & 1;
                last->end[axis] += last->end[axis] & 1;
            }
        last[1] = halved(last);
        widen(tiers, last + 1, layers_for(tiers, last + 1));
    }
    while (margin_of(tiers, last) < reach &&
           (tier_cells(last) < most || margin_of(tiers, last) < grid_longest_side(&tiers->grid)))
        widen(tiers, last, 1);
    round_up(tiers, last);
    return (int)(last - list) + 1;
}

static bool is_coarsest(const struct tier *tier)
{
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        if (tier->end[axis] - tier->low[axis] > 2)
            return false;
    return true;
}

/* A lone child is stretched to its parent's size. Turning keeps that from befalling the same place
 * on each tier. */
static void turn_odd_rings(const struct tiers *tiers, struct tier *tier)
{
    for (int axis = 0; axis < tiers->grid.dimensions; axis++)
        if (tiers_are_periodic(tiers, axis) && tier->end[axis] % 2)
            tier->turn[axis] = (int32_t)(0.4 * tier->end[axis]);
}

static void find_colours(const struct tiers *tiers, struct tier *tier)
{
    tier->colours = 2;
    for (int axis = 0; axis < tiers->grid.dimensions; axis++) {
        if (!tiers_are_periodic(tiers, axis))
            continue;
        tier->folded |= (tier->end[axis] == 1) << axis;
        tier->colours = tier->end[axis] > 1 && tier->end[axis] % 2 ? 3 : tier->colours;
    }
}

static struct tier tier_of_level(const struct grid *grid, int level)
{
    struct tier tier = {.end = {1, 1, 1}, .size = grid_cell_size(grid, level)};
    for (int axis = 0; axis < grid->dimensions; axis++)
        tier.end[axis] = (int32_t)(grid->cells[axis] << level);
    return tier;
}

void tiers_init(struct tiers *tiers, const struct grid *grid, int order)
{
    *tiers = (struct tiers){.grid = *grid};
    for (int axis = 0; axis < grid->dimensions; axis++)
        tiers->isolated |= (grid->boundary[face_number(axis, LOW)] != BOUNDARY_PERIODIC) << axis;
    struct tier list[MAX_TIERS] = {tier_of_level(grid, 0)};
    const int surrounding = surround(tiers, order, list);
    int count = surrounding;
    for (; !is_coarsest(&list[count - 1]); count++) {
        memcpy(list[count - 1].shift, list[count - 1].low, sizeof list->low);
        turn_odd_rings(tiers, &list[count - 1]);
        list[count] = halved(&list[count - 1]);
    }
    tiers->base = count - 1;
    tiers->outermost = count - surrounding;
    tiers->count = count + grid->levels;
    for (int t = 0; t < tiers->count; t++) {
        tiers->of[t] = t < count ? list[tiers->base - t] : tier_of_level(grid, t - tiers->base);
        widen(tiers, &tiers->of[t], t < count ? 0 : MIRRORED_CELLS);
        find_colours(tiers, &tiers->of[t]);
    }
}

int64_t tiers_fixed_cells(const struct tiers *tiers)
{
    double cells = 0.0;
    for (int t = 0; t <= tiers->base; t++)
        cells += tier_cells(&tiers->of[t]);
    return (int64_t)cells;
}

int tier_lone_axes(const struct tiers *tiers, int tier, struct place parent)
{
    const struct tier *of = &tiers->of[tier];
    int lone = 0;
    for (int axis = 0; axis < tiers->grid.dimensions; axis++)
        lone |= (2 * parent.at[axis] + of->shift[axis] + 1 >= of->end[axis]) << axis;
    return lone;
}

/* Along each axis the terms alternate, and a third closes an odd ring. */
int tier_colour(const struct tiers *tiers, int tier, struct place place)
{
    const struct tier *of = &tiers->of[tier];
    int sum = 0;
    for (int axis = 0; axis < tiers->grid.dimensions; axis++) {
        const bool closes = of->colours == 3 && place.at[axis] == of->end[axis] - 1;
        sum += closes ? 2 : place.at[axis] & 1;
    }
    return sum % of->colours;
}

bool tier_is_inside(const struct tiers *tiers, int tier, struct place place)
{
    for (int axis = 0; tier >= tiers->base && axis < tiers->grid.dimensions; axis++)
        if (place.at[axis] < 0 || place.at[axis] >= tiers->grid.cells[axis] << (tier - tiers->base))
            return false;
    return tier >= tiers->base;
}

struct place place_of_leaf(const struct grid *grid, struct leaf leaf)
{
    int64_t index[MAX_DIMENSIONS];
    leaf_index(grid, leaf, index);
    return (struct place){{(int32_t)index[0], (int32_t)index[1], (int32_t)index[2]}};
}
