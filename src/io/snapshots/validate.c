#include "src/io/snapshots/validate.h"

#include <stdlib.h>

#include "src/params/sections/scheme.h"
#include "src/util/comm.h"
#include "src/util/delivery.h"

static bool has_shape(struct h5_shape shape, H5T_class_t kind, int rank, const int64_t *size)
{
    bool matches = shape.kind == kind && shape.rank == rank;
    for (int axis = 0; axis < rank; axis++)
        matches = matches && shape.size[axis] == size[axis];
    return matches;
}

const char *validate_header(const struct header *header, const struct config *stored)
{
    const struct grid *grid = &stored->grid;
    struct scheme scheme;
    settings_scheme(stored, &scheme);
    scheme_set_dual_energy(&scheme, header_has_dual_energy(header));
    if (header->version < FIRST_FORMAT_VERSION ||
        (scheme.has_dual_energy && !scheme.allows_dual_energy) ||
        !is_possible_amount(header->time) || !is_possible_count(header->step))
        return "its format_version, time or step is impossible";
    bool agrees = header->order == scheme.basis.order && header->dimensions == grid->dimensions;
    for (int axis = 0; axis < grid->dimensions; axis++) {
        agrees = agrees && header->cells[axis] == grid->cells[axis] &&
                 header->lower[axis] == grid->lower[axis] &&
                 header->upper[axis] == grid->upper[axis];
        for (int m = 0; m < scheme.basis.modes; m++)
            agrees = agrees &&
                     header->degrees[m * grid->dimensions + axis] == scheme.basis.degree[m][axis];
    }
    if (!agrees)
        return "its order, modes or box disagree with its parameters";

    const int64_t count = header->shape[CELL_LEVEL].size[0];
    const int64_t base = grid_base_count(grid);
    if (count < base || count > base << grid->dimensions * grid->levels ||
        !has_shape(header->shape[CELL_LEVEL], H5T_INTEGER, 1, &count) ||
        !has_shape(header->shape[CELL_INDEX], H5T_INTEGER, 2,
                   (int64_t[]){count, grid->dimensions}) ||
        !has_shape(header->shape[CELL_COEFFICIENTS], H5T_FLOAT, 3,
                   (int64_t[]){count, scheme.variables, scheme.basis.modes}))
        return "the shapes of its level, index and weights disagree with its parameters";
    return NULL;
}

const char *validate_leaves(const struct grid *grid, const int32_t *level, const int64_t *index,
                            int64_t count, struct leaf *leaves)
{
    for (int64_t n = 0; n < count; n++) {
        int64_t position[MAX_DIMENSIONS] = {0};
        for (int axis = 0; axis < grid->dimensions; axis++)
            position[axis] = index[n * grid->dimensions + axis];
        if (!grid_has_cell(grid, level[n], position))
            return "a cell's level or index lies outside the mesh";
        leaves[n] = leaf_at(grid, level[n], position);
    }
    return NULL;
}

/* Leaves inside the box fill it if none overlap and their volumes add up. */
static bool fills_box(const struct mesh *mesh)
{
    const struct grid *grid = &mesh->grid;
    int64_t volume = 0;
    bool in_order = true;
    for (int64_t n = 0; in_order && n < mesh->count; n++) {
        const uint64_t span = grid_span(grid, mesh->leaves[n].level);
        const uint64_t next = n + 1 < mesh->count ? mesh->leaves[n + 1].key : mesh->end_key;
        in_order = mesh->leaves[n].key + span <= next;
        volume += (int64_t)span;
    }
    return comm_max(!in_order) == 0 &&
           comm_sum(volume) == grid_base_count(grid) * (int64_t)grid_span(grid, 0);
}

/* Whether the leaf that covers the corner of `across` is at most one level coarser. */
static bool is_fine_enough(const struct mesh *mesh, struct leaf across, int64_t near)
{
    return mesh->leaves[leaves_find(mesh->leaves, mesh->count, across.key, near)].level + 1 >=
           across.level;
}

static int compare_keys(const void *first, const void *second)
{
    const uint64_t a = ((const struct leaf *)first)->key, b = ((const struct leaf *)second)->key;
    return (a > b) - (a < b);
}

static bool is_balanced(const struct mesh *mesh)
{
    LIST_OF(struct leaf) remote = {0};
    bool balanced = true;
    for (int64_t n = 0; n < mesh->count; n++)
        for (int face = 0; mesh->leaves[n].level > 1 && face < 2 * mesh->grid.dimensions; face++) {
            struct leaf across;
            if (!leaf_across(&mesh->grid, mesh->leaves[n], face, &across))
                continue;
            if (mesh_owns(mesh, across.key))
                balanced = balanced && is_fine_enough(mesh, across, n);
            else
                *LIST_APPEND(remote) = across;
        }
    if (remote.count > 0)
        qsort(remote.items, (size_t)remote.count, sizeof *remote.items, compare_keys);
    struct delivery delivery = {0};
    for (int64_t n = 0; n < remote.count; n++)
        delivery_add(&delivery.sent, mesh_owner(mesh, remote.items[n].key), 1);
    delivery_announce(&delivery);
    struct leaf *questions = delivery_whole(&delivery, remote.items, sizeof *questions);
    for (int64_t n = 0, asked = delivery_count(delivery.received); n < asked; n++)
        balanced = balanced && is_fine_enough(mesh, questions[n], 0);
    free(questions);
    delivery_free(&delivery);
    free(remote.items);
    return comm_max(!balanced) == 0;
}

const char *validate_tree(const struct mesh *mesh)
{
    if (!fills_box(mesh))
        return "its cells do not fill the box in Morton order";
    return is_balanced(mesh) ? NULL : "neighbouring cells differ by more than one level";
}
