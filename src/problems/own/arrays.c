/* The user's own state, as arrays in an HDF5 file. A thread holds only a few tiles of them. */
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "src/problems/own/athdf_state.h"
#include "src/problems/own/potential.h"
#include "src/util/comm.h"
#include "src/util/files/h5.h"
#include "src/util/machine/machine.h"
#include "src/util/memory.h"

enum { TILE_BITS = 12, TILE_SIZE = 1 << TILE_BITS };

/* The gas's numbers, and then a vector potential. */
enum { POTENTIAL = GAS_NUMBERS, DATASETS = POTENTIAL + 3 };

static const char *name_of(int n)
{
    static const char *const potential[] = {"a_x", "a_y", "a_z"};
    return n < POTENTIAL ? GAS_NAMES[n] : potential[n - POTENTIAL];
}

struct tile {
    int64_t corner[3];
    double values[DATASETS][TILE_SIZE];
};

struct arrays {
    hid_t file, dataset[DATASETS]; /* negative until it is first read */
    struct athdf_state *athdf;     /* if the file is one, it does all the reading */
    bool varies[DATASETS];
    double uniform[DATASETS];
    int tiles;
    struct tile *tile[]; /* [thread][parity along each axis], so that neighbours stay together */
};

static bool is_needed(const struct setup *setup, int n)
{
    return (n < GAS_STATE_NUMBERS + setup->scheme->scalars || n >= POTENTIAL) &&
           (n != GAS_PRESSURE || setup->scheme->equations.has_energy);
}

static bool check_shape(struct setup *setup, const char *name, struct h5_shape shape,
                        struct error *error)
{
    const struct grid *grid = setup->grid;
    const char *path = setup->settings->file;
    if (shape.rank != grid->dimensions)
        return fail(error, STATUS_BAD_INPUT, "%s: %s has %d axes, but mesh.cells has %d", path,
                    name, shape.rank, grid->dimensions);
    for (int axis = 0; axis < shape.rank; axis++) {
        const int64_t size = shape.size[axis];
        if (size < 1 || size > grid_max_extent(1) ||
            size * grid->cells[0] != shape.size[0] * grid->cells[axis])
            return fail(error, STATUS_BAD_INPUT,
                        "%s: the shape of %s must be in the proportions of mesh.cells, with x as "
                        "the first axis",
                        path, name);
        if (setup->texels[axis] && setup->texels[axis] != size)
            return fail(error, STATUS_BAD_INPUT, "%s: %s differs in shape from the other arrays",
                        path, name);
        setup->texels[axis] = size;
    }
    return true;
}

static bool open_variable(struct setup *setup, int n, struct error *error)
{
    struct arrays *arrays = setup->data;
    const char *path = setup->settings->file;
    const char *name = name_of(n);
    if (H5Lexists(arrays->file, name, H5P_DEFAULT) <= 0)
        return (n != 0 && n != GAS_PRESSURE) ||
               fail(error, STATUS_BAD_INPUT, "%s has no dataset called %s", path, name);
    const struct h5_shape shape = h5_dataset_shape(arrays->file, name);
    /* h5py stores booleans as an enumeration. */
    if (shape.rank < 0 ||
        (shape.kind != H5T_FLOAT && shape.kind != H5T_INTEGER && shape.kind != H5T_ENUM))
        return fail(error, STATUS_BAD_INPUT, "%s: %s is not an array of real numbers", path, name);
    if (shape.rank == 0)
        return h5_read_array(arrays->file, name, H5T_NATIVE_DOUBLE, &arrays->uniform[n]) ||
               fail(error, STATUS_FILE_ERROR, "cannot read %s from %s", name, path);
    arrays->varies[n] = true;
    return check_shape(setup, name, shape, error);
}

struct naming {
    const struct setup *setup;
    struct error *error;
};

/* A misnamed dataset would leave its variable at 0. Coordinates and groups can be no such thing. */
static herr_t check_name(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    (void)link;
    static const char *const harmless[] = {"x", "y", "z", "time"};
    const struct naming *naming = context;
    const char *path = naming->setup->settings->file;
    for (int n = 0; n < DATASETS; n++) {
        if (strcmp(name, name_of(n)) != 0)
            continue;
        if (!is_needed(naming->setup, n))
            comm_warn("%s: %s is not a variable of this run, and is unused", path, name);
        return 0;
    }
    for (int n = 0; n < COUNT_OF(harmless); n++)
        if (strcmp(name, harmless[n]) == 0)
            return 0;
    if (h5_dataset_shape(group, name).rank < 0)
        return 0;
    fail(naming->error, STATUS_BAD_INPUT,
         "%s: the dataset %s is none of rho, pressure, v_x, b_x, a_x, scalar_1 and their kin; "
         "rename "
         "it, or move it into a group",
         path, name);
    return 1;
}

static bool open_file(struct setup *setup, bool needs_state, struct error *error)
{
    if (!needs_state)
        return true;
    const int tiles = MAX_CHILDREN * machine_threads();
    struct arrays *arrays = allocate(1, sizeof *arrays + (size_t)tiles * sizeof(struct tile *));
    setup->data = arrays;
    arrays->tiles = tiles;
    for (int n = 0; n < DATASETS; n++)
        arrays->dataset[n] = H5I_INVALID_HID;
    arrays->file = h5_open_to_read(setup->settings->file, error);
    if (!failed(error) && athdf_state_is_in(arrays->file)) {
        arrays->athdf = athdf_state_open(setup, arrays->file, error);
        return !failed(error);
    }
    if (!failed(error))
        H5Literate(arrays->file, H5_INDEX_NAME, H5_ITER_INC, NULL, check_name,
                   &(struct naming){setup, error});
    for (int n = 0; n < DATASETS && !failed(error); n++)
        if (is_needed(setup, n))
            open_variable(setup, n, error);
    return !failed(error);
}

/* With them go their unpacked chunks. */
static void close_datasets(const struct setup *setup)
{
    struct arrays *arrays = setup->data;
    for (int n = 0; n < DATASETS; n++) {
        H5Dclose(arrays->dataset[n]);
        arrays->dataset[n] = H5I_INVALID_HID;
    }
}

/* Their chunks may fill half of the memory that the mesh has left. */
static void open_datasets(struct arrays *arrays, int64_t side)
{
    int count = 0;
    for (int n = 0; n < DATASETS; n++)
        count += arrays->varies[n];
    for (int n = 0; n < DATASETS; n++)
        if (arrays->varies[n] && arrays->dataset[n] < 0)
            arrays->dataset[n] = h5_open_for_boxes(
                arrays->file, name_of(n), side,
                0.5 * (machine_memory_per_rank() - (double)machine_peak_memory()) / count);
}

static void close_file(struct setup *setup)
{
    struct arrays *arrays = setup->data;
    close_datasets(setup);
    if (arrays->athdf)
        athdf_state_close(arrays->athdf);
    H5Fclose(arrays->file);
    for (int t = 0; t < arrays->tiles; t++)
        free(arrays->tile[t]);
    free(arrays);
}

static void read_tile(const struct setup *setup, struct tile *tile)
{
    struct arrays *arrays = setup->data;
    const int dimensions = setup->grid->dimensions;
    const int64_t side = 1 << TILE_BITS / dimensions;
    int64_t count[3] = {0};
    for (int axis = 0; axis < dimensions; axis++) {
        const int64_t remaining = setup->texels[axis] - tile->corner[axis];
        count[axis] = remaining < side ? remaining : side;
    }
#pragma omp critical(lodestone_hdf5)
    {
        open_datasets(arrays, side);
        for (int n = 0; n < DATASETS; n++)
            if (arrays->varies[n] &&
                !h5_read_box(arrays->dataset[n], tile->corner, count, side, tile->values[n]))
                fail(setup->fault, STATUS_FILE_ERROR,
                     "cannot read %s from %s; it is damaged, or compressed by a filter that this "
                     "HDF5 "
                     "lacks",
                     name_of(n), setup->settings->file);
    }
}

static void look_up(const struct setup *setup, const double x[3], int first, int number,
                    double *values)
{
    struct arrays *arrays = setup->data;
    const struct grid *grid = setup->grid;
    const int bits = TILE_BITS / grid->dimensions;
    int64_t corner[3] = {0};
    int64_t within = 0;
    int slot = MAX_CHILDREN * omp_get_thread_num();
    for (int axis = 0; setup->texels[0] && axis < grid->dimensions; axis++) {
        const double count = (double)setup->texels[axis];
        const double share =
            (x[axis] - grid->lower[axis]) / (grid->upper[axis] - grid->lower[axis]);
        const int64_t texel = (int64_t)fmin(fmax(share * count, 0.0), count - 1.0);
        corner[axis] = texel >> bits << bits;
        within = within << bits | (texel - corner[axis]);
        slot += (int)(texel >> bits & 1) << axis;
    }
    struct tile *tile = arrays->tile[slot];
    if (!tile || memcmp(tile->corner, corner, sizeof corner) != 0) {
        tile = arrays->tile[slot] = tile ? tile : allocate(1, sizeof *tile);
        memcpy(tile->corner, corner, sizeof corner);
        read_tile(setup, tile);
    }
    for (int n = first; n < first + number; n++)
        values[n - first] = arrays->varies[n] ? tile->values[n][within] : arrays->uniform[n];
}

static void potential(const struct setup *setup, const double x[3], double a[3])
{
    look_up(setup, x, POTENTIAL, 3, a);
}

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)offset;
    const struct arrays *arrays = setup->data;
    if (arrays->athdf)
        return athdf_state_at(arrays->athdf, x);
    double numbers[GAS_NUMBERS];
    look_up(setup, x, 0, GAS_NUMBERS, numbers);
    struct lodestone_gas gas = {0};
    for (int n = 0; n < GAS_NUMBERS; n++)
        *gas_number(&gas, n) = numbers[n];
    if (arrays->varies[POTENTIAL] || arrays->varies[POTENTIAL + 1] || arrays->varies[POTENTIAL + 2])
        potential_add_curl(setup, potential, x, gas.b);
    return gas;
}

static int texel_level(const struct setup *setup, const double x[3])
{
    const struct arrays *arrays = setup->data;
    return arrays->athdf ? athdf_state_level(arrays->athdf, x) : 0;
}

const struct problem problem_arrays = {
    .name = "arrays",
    .summary = "your own state, as arrays in an HDF5 file",
    .min_dimensions = 1,
    .is_users_own = true,
    .defaults = UNIT_BOX_DEFAULTS,
    .state = state,
    .texel_level = texel_level,
    .open = open_file,
    .close = close_file,
    .forget = close_datasets,
};
