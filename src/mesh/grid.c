#include "src/mesh/grid.h"

#include <math.h>

static uint64_t spread_bits(int dimensions, int64_t value)
{
    uint64_t spread = 0;
    for (int bit = 0; value >> bit; bit++)
        spread |= (uint64_t)(value >> bit & 1) << (dimensions * bit);
    return spread;
}

void grid_init(struct grid *grid)
{
    const int dimensions = grid->dimensions;
    grid->base_size = (grid->upper[0] - grid->lower[0]) / (double)grid->cells[0];
    for (int axis = 0; axis < dimensions; axis++) {
        grid->axis_bits[axis] = spread_bits(dimensions, 2 * grid_max_extent(dimensions) - 1)
                                << axis;
        grid->axis_end[axis] = spread_bits(dimensions, grid->cells[axis] << grid->levels) << axis;
    }
}

int64_t grid_base_count(const struct grid *grid)
{
    int64_t count = 1;
    for (int axis = 0; axis < grid->dimensions; axis++)
        count *= grid->cells[axis];
    return count;
}

double grid_longest_side(const struct grid *grid)
{
    double longest = 0.0;
    for (int axis = 0; axis < grid->dimensions; axis++)
        longest = fmax(longest, grid->upper[axis] - grid->lower[axis]);
    return longest;
}

bool grid_has_held_boundary(const struct grid *grid)
{
    return grid_has_boundary(grid, BOUNDARY_FIXED) || grid_has_boundary(grid, BOUNDARY_PLATE);
}

bool grid_has_open_boundary(const struct grid *grid)
{
    bool has_one = false;
    for (int face = 0; face < 2 * grid->dimensions; face++)
        has_one |= boundary_is_open(grid->boundary[face]);
    return has_one;
}

bool grid_has_boundary(const struct grid *grid, enum boundary kind)
{
    for (int face = 0; face < 2 * grid->dimensions; face++)
        if (grid->boundary[face] == kind)
            return true;
    return false;
}

struct base_cell {
    uint64_t key;
    int64_t place;
};

/* The last base cell whose key and place are both within `bound`. It halves the enclosing
 * power-of-two cube, in the order of a key's bits, and counts the cells in the lower half. */
static struct base_cell find_base_cell(const struct grid *grid, struct base_cell bound)
{
    struct base_cell found = {0, 0};
    int64_t extent[MAX_DIMENSIONS] = {1, 1, 1};
    int bit = 0;
    for (int axis = 0; axis < grid->dimensions; axis++) {
        extent[axis] = grid->cells[axis];
        while (INT64_C(2) << bit < extent[axis])
            bit++;
    }
    for (; bit >= 0; bit--)
        for (int axis = MAX_DIMENSIONS - 1; axis >= 0; axis--) {
            const int64_t whole = extent[axis], half = INT64_C(1) << bit;
            if (whole <= half)
                continue;
            extent[axis] = half;
            const struct base_cell upper = {found.key | grid_span(grid, 0)
                                                            << (grid->dimensions * bit + axis),
                                            found.place + extent[0] * extent[1] * extent[2]};
            if (upper.key <= bound.key && upper.place <= bound.place) {
                found = upper;
                extent[axis] = whole - half;
            }
        }
    return found;
}

struct leaf grid_base_leaf(const struct grid *grid, int64_t n)
{
    return (struct leaf){find_base_cell(grid, (struct base_cell){UINT64_MAX, n}).key, 0};
}

int64_t grid_base_place(const struct grid *grid, uint64_t key)
{
    return find_base_cell(grid, (struct base_cell){key, INT64_MAX}).place;
}

struct leaf leaf_at(const struct grid *grid, int level, const int64_t index[MAX_DIMENSIONS])
{
    struct leaf leaf = {0, level};
    for (int axis = 0; axis < grid->dimensions; axis++)
        leaf.key |= spread_bits(grid->dimensions, index[axis] << (grid->levels - level)) << axis;
    return leaf;
}

void leaf_index(const struct grid *grid, struct leaf leaf, int64_t index[MAX_DIMENSIONS])
{
    index[0] = index[1] = index[2] = 0;
    uint64_t rest = leaf.key >> (grid->dimensions * (grid->levels - leaf.level));
    for (int bit = 0; rest; bit++)
        for (int axis = 0; axis < MAX_DIMENSIONS && axis < grid->dimensions; axis++, rest >>= 1)
            index[axis] |= (int64_t)(rest & 1) << bit;
}

void leaf_centre(const struct grid *grid, struct leaf leaf, double centre[MAX_DIMENSIONS])
{
    int64_t index[MAX_DIMENSIONS];
    leaf_index(grid, leaf, index);
    const double size = grid_cell_size(grid, leaf.level);
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        centre[axis] =
            axis < grid->dimensions ? grid->lower[axis] + ((double)index[axis] + 0.5) * size : 0.0;
}

bool grid_has_cell(const struct grid *grid, int64_t level, const int64_t *index)
{
    bool inside = level >= 0 && level <= grid->levels;
    for (int axis = 0; inside && axis < grid->dimensions; axis++)
        inside = index[axis] >= 0 && index[axis] < grid->cells[axis] << level;
    return inside;
}
