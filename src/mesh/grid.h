/* The geometry of the tree: a brick of cubic base cells, each of which may split in half along
 * every axis, `levels` times over.
 *
 * A leaf's key interleaves the bits of its low corner's position at the finest level, x lowest.
 * Sorting by key gives the Morton order, whatever the number of levels. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "kernels/basis/basis.h"

enum boundary {
    BOUNDARY_PERIODIC,
    BOUNDARY_OUTFLOW,
    BOUNDARY_REFLECT,
    BOUNDARY_FIXED,
    BOUNDARY_PROBLEM,
    BOUNDARY_DIODE,
    BOUNDARY_WALL,
    BOUNDARY_PLATE
};

/* Whether waves leave by it. They do where the problem's hook leaves the gas as it is. */
static inline bool boundary_is_open(enum boundary kind)
{
    return kind == BOUNDARY_OUTFLOW || kind == BOUNDARY_DIODE || kind == BOUNDARY_PROBLEM;
}

/* Whether it keeps something of the initial state on its faces. */
static inline bool boundary_is_held(enum boundary kind)
{
    return kind == BOUNDARY_FIXED || kind == BOUNDARY_PLATE;
}

enum { MAX_LEVELS = 20 };

struct grid {
    int dimensions, levels;
    int64_t cells[MAX_DIMENSIONS];
    double lower[MAX_DIMENSIONS], upper[MAX_DIMENSIONS];
    enum boundary boundary[MAX_FACES];

    /* Set by grid_init. */
    double base_size;
    uint64_t axis_bits[MAX_DIMENSIONS]; /* the bits of a key that belong to each axis */
    uint64_t axis_end[MAX_DIMENSIONS];  /* the brick's extent, spread over those bits */
};

struct leaf {
    uint64_t key;
    int64_t level;
};

/* Keys have room for this many finest cells along an axis. */
static inline int64_t grid_max_extent(int dimensions)
{
    return INT64_C(1) << (dimensions == 3 ? 20 : 30);
}

/* Completes a grid whose first members are set. */
void grid_init(struct grid *grid);

int64_t grid_base_count(const struct grid *grid);
double grid_longest_side(const struct grid *grid);
bool grid_has_boundary(const struct grid *grid, enum boundary kind);
bool grid_has_open_boundary(const struct grid *grid);
bool grid_has_held_boundary(const struct grid *grid);

bool grid_has_cell(const struct grid *grid, int64_t level, const int64_t *index);

/* The n-th base cell in Morton order, and the n of the base cell that covers a key. */
struct leaf grid_base_leaf(const struct grid *grid, int64_t n);
int64_t grid_base_place(const struct grid *grid, uint64_t key);

/* Between a leaf and its integer position at its own level. Absent axes have position 0. */
struct leaf leaf_at(const struct grid *grid, int level, const int64_t index[MAX_DIMENSIONS]);
void leaf_index(const struct grid *grid, struct leaf leaf, int64_t index[MAX_DIMENSIONS]);

void leaf_centre(const struct grid *grid, struct leaf leaf, double centre[MAX_DIMENSIONS]);

static inline double grid_cell_size(const struct grid *grid, int64_t level)
{
    return grid->base_size / (double)(INT64_C(1) << level);
}

static inline double grid_cell_volume(const struct grid *grid, int64_t level)
{
    const double size = grid_cell_size(grid, level);
    return size * (grid->dimensions > 1 ? size : 1.0) * (grid->dimensions > 2 ? size : 1.0);
}

static inline double grid_volume(const struct grid *grid)
{
    return (double)grid_base_count(grid) * grid_cell_volume(grid, 0);
}

static inline int grid_children(const struct grid *grid)
{
    return 1 << grid->dimensions;
}

/* A cell of this level covers the keys from its own up to key + span. */
static inline uint64_t grid_span(const struct grid *grid, int64_t level)
{
    return UINT64_C(1) << (grid->dimensions * (grid->levels - level));
}

/* Bit a of a child's number tells in which half of its parent it lies along axis a. */
static inline int leaf_child_number(const struct grid *grid, struct leaf leaf)
{
    const int64_t shift = grid->dimensions * (grid->levels - leaf.level);
    return (int)(leaf.key >> shift) & (grid_children(grid) - 1);
}

static inline struct leaf leaf_child(const struct grid *grid, struct leaf leaf, int child)
{
    return (struct leaf){leaf.key + (uint64_t)child * grid_span(grid, leaf.level + 1),
                         leaf.level + 1};
}

static inline struct leaf leaf_parent(const struct grid *grid, struct leaf leaf)
{
    return (struct leaf){leaf.key & ~(grid_span(grid, leaf.level - 1) - 1), leaf.level - 1};
}

/* Between the children that touch a face and that face's subfaces. */
static inline int child_on_face(int face, int subface)
{
    const int axis = face_axis(face);
    return (int)face_side(face) << axis | (subface & 1) << tangent_axis(axis, 0) |
           (subface >> 1) << tangent_axis(axis, 1);
}

static inline int subface_of_child(int axis, int child)
{
    return (child >> tangent_axis(axis, 0) & 1) | (child >> tangent_axis(axis, 1) & 1) << 1;
}

/* The cell of the same size across a face. False at a boundary of the box that is not periodic. */
static inline bool leaf_across(const struct grid *grid, struct leaf leaf, int face,
                               struct leaf *across)
{
    const int axis = face_axis(face);
    const uint64_t bits = grid->axis_bits[axis];
    const uint64_t end = grid->axis_end[axis];
    const uint64_t step = grid_span(grid, leaf.level) << axis;
    uint64_t position = leaf.key & bits;
    bool wraps = false;
    if (face_side(face) == HIGH) {
        position = ((position | ~bits) + step) & bits; /* the carry skips the other axes' bits */
        wraps = position == end;
        position = wraps ? 0 : position;
    } else {
        wraps = position == 0;
        position = ((wraps ? end : position) - step) & bits;
    }
    *across = (struct leaf){(leaf.key & ~bits) | position, leaf.level};
    return !wraps || grid->boundary[face] == BOUNDARY_PERIODIC;
}

/* One leaf for all that differ only along other than some `axes`, and touch the same boundaries. */
static inline struct leaf leaf_like(const struct grid *grid, struct leaf leaf, unsigned axes)
{
    for (int axis = 0; axis < grid->dimensions; axis++) {
        struct leaf across;
        if (axes >> axis & 1 || !leaf_across(grid, leaf, face_number(axis, LOW), &across) ||
            !leaf_across(grid, leaf, face_number(axis, HIGH), &across))
            continue;
        leaf.key &= ~grid->axis_bits[axis];
        if (grid->boundary[face_number(axis, LOW)] != BOUNDARY_PERIODIC)
            leaf.key |= grid_span(grid, leaf.level) << axis;
    }
    return leaf;
}
