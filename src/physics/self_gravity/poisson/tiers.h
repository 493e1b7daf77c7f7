/* The geometry of the Poisson solver's grids. A tier is all cells of one size, leaves or not.
 *
 * The base tier and the finer ones are the mesh's levels. Along an axis that is not periodic, ever
 * coarser tiers surround the box with empty cells, out to where a monopole gives the potential.
 * The tiers below the outermost serve multigrid alone, and round odd counts of cells up. */
#pragma once

#include "src/mesh/grid.h"

enum { MAX_TIERS = 72 };

/* Cells are counted from the low corner of the gas's box. */
struct place {
    int32_t at[MAX_DIMENSIONS];
};

struct tier {
    int32_t low[MAX_DIMENSIONS], end[MAX_DIMENSIONS]; /* above the base, it does not fill these */
    int32_t shift[MAX_DIMENSIONS];                    /* a parent is at (place - shift) / 2 */
    int32_t turn[MAX_DIMENSIONS]; /* or an odd ring's first family begins here */
    double size;                  /* of a cell */
    int folded;                   /* a bit for each periodic axis with one cell */
    int colours;                  /* that it takes for no neighbours to share one */
};

struct tiers {
    struct grid grid;
    int isolated; /* a bit for each axis that is not periodic */
    int count, base, outermost;
    struct tier of[MAX_TIERS]; /* from the coarsest */
};

void tiers_init(struct tiers *tiers, const struct grid *grid, int order);

/* Of one tier up to the base, and of all those. */
double tier_cells(const struct tier *tier);
int64_t tiers_fixed_cells(const struct tiers *tiers);

static inline bool tiers_are_periodic(const struct tiers *tiers, int axis)
{
    return !(tiers->isolated >> axis & 1);
}

static inline bool tier_holds(const struct tier *tier, struct place place)
{
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        if (place.at[axis] < tier->low[axis] || place.at[axis] >= tier->end[axis])
            return false;
    return true;
}

static inline struct place tier_across(const struct tiers *tiers, int tier, struct place place,
                                       int face)
{
    const int axis = face_axis(face);
    const int32_t end = tiers->of[tier].end[axis];
    int32_t *at = &place.at[axis];
    *at += face_side(face) == HIGH ? 1 : -1;
    if (tiers_are_periodic(tiers, axis))
        *at = *at < 0 ? end - 1 : *at == end ? 0 : *at;
    return place;
}

/* Counted from the first child of the parent at 0. */
static inline int32_t tier_offset(const struct tier *tier, struct place place, int axis)
{
    const int32_t at = place.at[axis] - tier->shift[axis] - tier->turn[axis];
    return at < 0 && tier->turn[axis] > 0 ? at + tier->end[axis] : at;
}

static inline struct place tier_parent(const struct tier *tier, struct place place)
{
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        place.at[axis] = tier_offset(tier, place, axis) >> 1;
    return place;
}

/* These two are of the child's tier. */
static inline int tier_child_number(const struct tier *tier, struct place place)
{
    int child = 0;
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        child |= (tier_offset(tier, place, axis) & 1) << axis;
    return child;
}

static inline struct place tier_child(const struct tier *tier, struct place parent, int child)
{
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++) {
        const int32_t at =
            2 * parent.at[axis] + tier->shift[axis] + tier->turn[axis] + (child >> axis & 1);
        parent.at[axis] = at >= tier->end[axis] && tier->turn[axis] > 0 ? at - tier->end[axis] : at;
    }
    return parent;
}

/* A bit for each axis along which a parent has only one child in this tier, which then stands for
 * all of it. */
int tier_lone_axes(const struct tiers *tiers, int tier, struct place parent);

int tier_colour(const struct tiers *tiers, int tier, struct place place);

/* Whether a cell lies in the gas's box. */
bool tier_is_inside(const struct tiers *tiers, int tier, struct place place);

struct place place_of_leaf(const struct grid *grid, struct leaf leaf);
