#include "tests/unit/trees.h"

#include <stdlib.h>
#include <string.h>

#include "src/util/comm.h"
#include "tests/unit/support.h"

bool tree_touches(const struct grid *grid, struct leaf a, int face, struct leaf b)
{
    int64_t index_a[MAX_DIMENSIONS], index_b[MAX_DIMENSIONS];
    leaf_index(grid, a, index_a);
    leaf_index(grid, b, index_b);
    const int64_t size_a = 1 << (grid->levels - a.level), size_b = 1 << (grid->levels - b.level);
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const int64_t low_a = index_a[axis] * size_a, low_b = index_b[axis] * size_b;
        const int64_t gap = face % 2 ? low_b - (low_a + size_a) : low_a - (low_b + size_b);
        const bool wraps = grid->boundary[face] == BOUNDARY_PERIODIC &&
                           gap == -(grid->cells[axis] << grid->levels);
        if (axis == face / 2 ? gap != 0 && !wraps
                             : low_a >= low_b + size_b || low_b >= low_a + size_a)
            return false;
    }
    return true;
}

/* A leaf that touches one two or more levels finer, or -1. */
static int64_t find_too_coarse(const struct tree *tree)
{
    const struct leaf *leaves = tree->leaves.items;
    for (int64_t a = 0; a < tree->leaves.count; a++)
        for (int64_t b = 0; b < tree->leaves.count; b++)
            for (int face = 0;
                 leaves[b].level > leaves[a].level + 1 && face < 2 * tree->grid.dimensions; face++)
                if (tree_touches(&tree->grid, leaves[a], face, leaves[b]))
                    return a;
    return -1;
}

bool tree_is_balanced(const struct tree *tree)
{
    return find_too_coarse(tree) < 0;
}

static void split(struct tree *tree, int64_t n)
{
    const struct leaf parent = tree->leaves.items[n];
    const int children = grid_children(&tree->grid);
    const int64_t later = tree->leaves.count - n - 1;
    for (int child = 1; child < children; child++)
        (void)LIST_APPEND(tree->leaves);
    memmove(&tree->leaves.items[n + children], &tree->leaves.items[n + 1],
            (size_t)later * sizeof parent);
    for (int child = 0; child < children; child++)
        tree->leaves.items[n + child] = leaf_child(&tree->grid, parent, child);
}

static void restore_balance(struct tree *tree)
{
    for (int64_t n; (n = find_too_coarse(tree)) >= 0;)
        split(tree, n);
}

struct tree tree_of_base_grid(const struct grid *grid)
{
    struct tree tree = {.grid = *grid};
    for (int64_t n = 0; n < grid_base_count(grid); n++)
        *LIST_APPEND(tree.leaves) = grid_base_leaf(grid, n);
    return tree;
}

void tree_make_random(struct tree *tree, uint64_t *seed)
{
    struct grid *grid = &tree->grid;
    *tree = (struct tree){0};
    grid->dimensions = 1 + random_below(seed, 3);
    grid->levels = random_below(seed, 4);
    for (int axis = 0; axis < grid->dimensions; axis++) {
        grid->cells[axis] = 1 + random_below(seed, 12 / grid->dimensions);
        grid->upper[axis] = (double)grid->cells[axis];
        grid->boundary[face_number(axis, LOW)] = grid->boundary[face_number(axis, HIGH)] =
            random_below(seed, 3) ? BOUNDARY_PERIODIC : BOUNDARY_OUTFLOW;
    }
    grid_init(grid);
    *tree = tree_of_base_grid(grid);
    for (int attempt = 0; attempt < 10; attempt++) {
        const int n = random_below(seed, (int)tree->leaves.count);
        if (tree->leaves.items[n].level < grid->levels)
            split(tree, n);
    }
    restore_balance(tree);
}

static bool has_leaf(const struct tree *tree, struct leaf leaf)
{
    for (int64_t n = 0; n < tree->leaves.count; n++)
        if (tree->leaves.items[n].key == leaf.key && tree->leaves.items[n].level == leaf.level)
            return true;
    return false;
}

static bool touches_finer(const struct tree *tree, struct leaf leaf)
{
    for (int64_t n = 0; n < tree->leaves.count; n++)
        for (int face = 0;
             tree->leaves.items[n].level > leaf.level && face < 2 * tree->grid.dimensions; face++)
            if (tree_touches(&tree->grid, leaf, face, tree->leaves.items[n]))
                return true;
    return false;
}

int64_t tree_adapt(struct tree *tree, enum change (*wish)(struct leaf, int), int round)
{
    const struct tree before = *tree;
    const int children = grid_children(&tree->grid);
    struct tree finer = {.grid = tree->grid};
    for (int64_t n = 0; n < before.leaves.count; n++) {
        *LIST_APPEND(finer.leaves) = before.leaves.items[n];
        if (wish(before.leaves.items[n], round) == CHANGE_SPLIT)
            split(&finer, finer.leaves.count - 1);
    }
    restore_balance(&finer);

    int64_t merged = 0;
    *tree = (struct tree){.grid = before.grid};
    for (int64_t n = 0; n < finer.leaves.count; n++) {
        const struct leaf leaf = finer.leaves.items[n], parent = {leaf.key, leaf.level - 1};
        bool merges = leaf.level > 0 && leaf_child_number(&tree->grid, leaf) == 0;
        for (int child = 0; merges && child < children; child++) {
            const struct leaf sibling = leaf_child(&tree->grid, parent, child);
            merges = has_leaf(&before, sibling) && has_leaf(&finer, sibling) &&
                     wish(sibling, round) == CHANGE_MERGE && !touches_finer(&finer, sibling);
        }
        *LIST_APPEND(tree->leaves) = merges ? parent : leaf;
        n += merges ? children - 1 : 0;
        merged += merges;
    }
    free(before.leaves.items);
    free(finer.leaves.items);
    return merged;
}

struct mesh tree_distribute(const struct tree *tree, uint64_t *seed)
{
    int64_t first = 0, count = 0;
    for (int64_t rank = 0, start = 0; rank < comm_size(); rank++) {
        const int64_t remaining = tree->leaves.count - start;
        const int64_t share =
            rank == comm_size() - 1 ? remaining : random_below(seed, (int)remaining / 2 + 1);
        if (rank == comm_rank()) {
            first = start;
            count = share;
        }
        start += share;
    }
    struct leaf *leaves = allocate(count, sizeof *leaves);
    memcpy(leaves, tree->leaves.items + first, (size_t)count * sizeof *leaves);
    struct mesh mesh;
    mesh_init(&mesh, &tree->grid, leaves, count);
    return mesh;
}
