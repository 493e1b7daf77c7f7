#include "src/problems/athdf/layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/memory.h"

/* Along an axis at the finest level, so that products of two positions fit 64 bits. */
enum { MOST_BITS = 30 };

int athdf_read_words(hid_t file, const char *name, int room, athdf_word *words)
{
    const hid_t attribute = H5Aopen(file, name, H5P_DEFAULT);
    const hid_t type = H5Aget_type(attribute);
    H5Aclose(attribute);
    const hid_t padded = H5Tcopy(type);
    const bool is_fixed = H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) == 0 &&
                          H5Tset_size(padded, sizeof *words) >= 0 &&
                          H5Tset_strpad(padded, H5T_STR_NULLTERM) >= 0;
    const int count = is_fixed ? h5_read_attribute(file, "/", name, padded, room, words) : -1;
    for (int n = 0; n < count; n++)
        words[n][sizeof *words - 1] = '\0';
    H5Tclose(padded);
    H5Tclose(type);
    return count;
}

static bool refuse_damaged(const char *path, const char *name, struct error *error)
{
    return fail(error, STATUS_BAD_INPUT, "%s: its %s is missing or not as in an .athdf file", path,
                name);
}

static bool read_sizes(hid_t file, const char *name, int64_t sizes[3])
{
    bool is_valid = h5_read_attribute(file, "/", name, H5T_NATIVE_INT64, 3, sizes) == 3;
    for (int axis = 0; axis < 3; axis++)
        is_valid = is_valid && sizes[axis] >= 1 && sizes[axis] <= INT64_C(1) << MOST_BITS;
    return is_valid;
}

static bool read_box(struct athdf_layout *layout, hid_t file, const char *path, struct error *error)
{
    athdf_word coordinates;
    if (athdf_read_words(file, "Coordinates", 1, &coordinates) != 1)
        return refuse_damaged(path, "Coordinates", error);
    if (strcmp(coordinates, "cartesian") != 0)
        return fail(error, STATUS_BAD_INPUT, "%s has %s coordinates, but Lodestone's are Cartesian",
                    path, coordinates);
    if (!read_sizes(file, "RootGridSize", layout->root_cells))
        return refuse_damaged(path, "RootGridSize", error);
    if (!read_sizes(file, "MeshBlockSize", layout->stored))
        return refuse_damaged(path, "MeshBlockSize", error);
    layout->dimensions = layout->root_cells[2] > 1 ? 3 : layout->root_cells[1] > 1 ? 2 : 1;
    for (int axis = 0; axis < layout->dimensions; axis++) {
        const char *name = (const char *[]){"RootGridX1", "RootGridX2", "RootGridX3"}[axis];
        double range[3] = {0};
        if (h5_read_attribute(file, "/", name, H5T_NATIVE_DOUBLE, 3, range) != 3)
            return refuse_damaged(path, name, error);
        if (range[2] != 1.0)
            return fail(error, STATUS_BAD_INPUT,
                        "%s has cells of unequal width along x%d, which cannot be read", path,
                        axis + 1);
        if (layout->stored[axis] == 1 && layout->root_cells[axis] > 1)
            return fail(error, STATUS_BAD_INPUT,
                        "%s is a slice or a sum across x%d; a state needs the whole box", path,
                        axis + 1);
        layout->lower[axis] = range[0];
        layout->upper[axis] = range[1];
    }
    return true;
}

static int compare_blocks(const void *first, const void *second)
{
    const struct athdf_block *a = first, *b = second;
    for (int axis = 0; axis < 3 && a->level == b->level; axis++)
        if (a->place[axis] != b->place[axis])
            return a->place[axis] < b->place[axis] ? -1 : 1;
    return (a->level > b->level) - (a->level < b->level);
}

static bool read_blocks(struct athdf_layout *layout, hid_t file)
{
    const struct h5_shape list = h5_dataset_shape(file, "Levels");
    const struct h5_shape table = h5_dataset_shape(file, "LogicalLocations");
    int64_t count = 0;
    if (h5_read_attribute(file, "/", "NumMeshBlocks", H5T_NATIVE_INT64, 1, &count) != 1 ||
        count < 1 || count > INT32_MAX || list.rank != 1 || list.size[0] != count ||
        table.rank != 2 || table.size[0] != count || table.size[1] != 3)
        return false;
    int64_t *levels = allocate(count, sizeof *levels);
    int64_t(*places)[3] = allocate(count, sizeof *places);
    bool is_valid = h5_read_array(file, "Levels", H5T_NATIVE_INT64, levels) &&
                    h5_read_array(file, "LogicalLocations", H5T_NATIVE_INT64, places);
    layout->count = count;
    layout->blocks = allocate(count, sizeof *layout->blocks);
    for (int64_t n = 0; is_valid && n < count; n++) {
        layout->blocks[n] =
            (struct athdf_block){levels[n], {places[n][0], places[n][1], places[n][2]}, n};
        is_valid = levels[n] >= 0 && levels[n] <= MOST_BITS;
        for (int axis = 0; axis < 3; axis++)
            is_valid = is_valid && places[n][axis] >= 0 &&
                       places[n][axis] < (axis < layout->dimensions ? INT64_C(1) << MOST_BITS : 1);
    }
    free(levels);
    free(places);
    qsort(layout->blocks, (size_t)count, sizeof *layout->blocks, compare_blocks);
    layout->levels = (int)layout->blocks[count - 1].level;
    return is_valid;
}

/* No attribute tells of ghost zones, but they make the blocks too large for the box. */
static bool find_ghosts(struct athdf_layout *layout)
{
    for (int axis = 0; axis < 3; axis++) {
        int64_t across = 1;
        for (const struct athdf_block *b = layout->blocks; b < layout->blocks + layout->count; b++)
            if (b->place[axis] >> b->level >= across)
                across = (b->place[axis] >> b->level) + 1;
        const int64_t cells = layout->cells[axis] = layout->root_cells[axis] / across;
        const int64_t ghosts = layout->ghosts[axis] = (layout->stored[axis] - cells) / 2;
        const bool is_active = axis < layout->dimensions;
        if (cells * across != layout->root_cells[axis] || ghosts < 0 ||
            cells + 2 * ghosts != layout->stored[axis] ||
            ghosts != (is_active ? layout->ghosts[0] : 0) ||
            (is_active && layout->levels > 0 && cells % 2 != 0))
            return false;
    }
    return true;
}

static const struct athdf_block *block_at(const struct athdf_layout *layout, int64_t level,
                                          const int64_t place[3], int64_t own_level)
{
    struct athdf_block wanted = {.level = level};
    for (int axis = 0; axis < 3; axis++)
        wanted.place[axis] = place[axis] >> (own_level - level);
    return bsearch(&wanted, layout->blocks, (size_t)layout->count, sizeof wanted, compare_blocks);
}

/* They do if none overlaps another, and their volumes add up to the box's. */
static bool fill_box_once(const struct athdf_layout *layout)
{
    int64_t on_level[MOST_BITS + 1] = {0};
    for (const struct athdf_block *b = layout->blocks; b < layout->blocks + layout->count; b++) {
        on_level[b->level]++;
        if (b > layout->blocks && compare_blocks(b - 1, b) == 0)
            return false;
        for (int64_t level = 0; level < b->level; level++)
            if (block_at(layout, level, b->place, b->level))
                return false;
    }
    for (int level = layout->levels; level > 0; level--)
        on_level[level - 1] += on_level[level] >> layout->dimensions;
    double roots = 1.0;
    for (int axis = 0; axis < 3; axis++)
        roots *= (double)layout->root_cells[axis] / (double)layout->cells[axis];
    return (double)on_level[0] == roots;
}

bool athdf_layout_read(struct athdf_layout *layout, hid_t file, const char *path,
                       struct error *error)
{
    if (!read_box(layout, file, path, error))
        return false;
    if (!read_blocks(layout, file))
        return refuse_damaged(path, "list of Levels and LogicalLocations", error);
    for (int axis = 0; axis < layout->dimensions; axis++)
        if (layout->root_cells[axis] << layout->levels > INT64_C(1) << MOST_BITS)
            return fail(error, STATUS_BAD_INPUT,
                        "%s is refined to more than 2^%d cells along an axis", path, MOST_BITS);
    return (find_ghosts(layout) && fill_box_once(layout)) ||
           fail(error, STATUS_BAD_INPUT, "%s: its mesh blocks do not fill its box exactly once",
                path);
}

const struct athdf_block *athdf_layout_find(const struct athdf_layout *layout,
                                            const int64_t finest[3])
{
    int64_t place[3];
    for (int axis = 0; axis < 3; axis++)
        place[axis] = finest[axis] / layout->cells[axis];
    const struct athdf_block *block = NULL;
    for (int level = layout->levels; !block && level >= 0; level--)
        block = block_at(layout, level, place, layout->levels);
    return block;
}
