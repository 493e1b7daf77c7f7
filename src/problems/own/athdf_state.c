#include "src/problems/own/athdf_state.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "src/problems/athdf/variables.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"
#include "src/util/memory.h"

enum { TILE_BITS = 12, TILE_SIZE = 1 << TILE_BITS };

/* Athena++ stores its corners in single precision, and an import may round a side. */
#define SIDE_TOLERANCE 2e-5
#define CORNER_TOLERANCE 2e-7

/* In the order of GAS_NAMES. */
static const char *const PRIMITIVE[GAS_NUMBERS] = {"rho",  "vel1", "vel2", "vel3", "press", "Bcc1",
                                                   "Bcc2", "Bcc3", "r0",   "r1",   "r2",    "r3",
                                                   "r4",   "r5",   "r6",   "r7"};
static const char *const CONSERVED[GAS_NUMBERS] = {"dens", "mom1", "mom2", "mom3", "Etot", "Bcc1",
                                                   "Bcc2", "Bcc3", "s0",   "s1",   "s2",   "s3",
                                                   "s4",   "s5",   "s6",   "s7"};

struct tile {
    const struct athdf_block *block;
    int64_t first[3], count[3];
    double values[GAS_NUMBERS][TILE_SIZE];
};

struct athdf_state {
    const struct setup *setup;
    struct athdf_layout layout;
    struct athdf_variables variables;
    hid_t dataset[ATHDF_MOST_DATASETS];
    const char *const *names;
    const struct athdf_variable *source[GAS_NUMBERS]; /* NULL for what is 0 */
    int tiles;
    struct tile *tile[]; /* [thread][parity along each axis], so that neighbours stay together */
};

bool athdf_state_is_in(hid_t file)
{
    return H5Aexists(file, "RootGridSize") > 0;
}

static bool check_box(const struct athdf_state *state, struct error *error)
{
    const struct athdf_layout *layout = &state->layout;
    const struct grid *grid = state->setup->grid;
    bool fits = layout->dimensions == grid->dimensions;
    for (int axis = 0; fits && axis < grid->dimensions; axis++) {
        const double slack = SIDE_TOLERANCE * (grid->upper[axis] - grid->lower[axis]) +
                             CORNER_TOLERANCE * fabs(grid->lower[axis]);
        fits = fabs(layout->lower[axis] - grid->lower[axis]) <= slack &&
               fabs(layout->upper[axis] - grid->upper[axis]) <= slack;
    }
    if (fits)
        return true;
    fail(error, STATUS_BAD_INPUT, "%s covers another box than the mesh; it has",
         state->setup->settings->file);
    for (int part = 0; part < 3; part++)
        for (int axis = 0; axis < layout->dimensions; axis++)
            error_append(
                error, "%s%.8g",
                axis ? "," : (const char *[]){" mesh.lower=", " mesh.upper=", " mesh.cells="}[part],
                (double[]){layout->lower[axis], layout->upper[axis],
                           (double)layout->root_cells[axis]}[part]);
    return false;
}

static bool choose_variables(struct athdf_state *state, struct error *error)
{
    const struct scheme *scheme = state->setup->scheme;
    const char *path = state->setup->settings->file;
    const struct athdf_variables *variables = &state->variables;
    state->names = athdf_variable_find(variables, "dens") && !athdf_variable_find(variables, "rho")
                       ? CONSERVED
                       : PRIMITIVE;
    if (state->names == CONSERVED && scheme->equations.has_energy &&
        athdf_variable_find(variables, CONSERVED[GAS_PRESSURE]) &&
        !state->setup->settings->is_gamma_given)
        return fail(error, STATUS_BAD_INPUT,
                    "%s holds the total energy, and not the gamma that gives its pressure; set "
                    "physics.gamma",
                    path);
    bool has_field = false;
    for (int axis = 0; axis < 3; axis++)
        has_field |= athdf_variable_find(variables, PRIMITIVE[GAS_FIELD + axis]) != NULL;
    for (int n = 0; n < GAS_NUMBERS; n++) {
        const struct athdf_variable *found = athdf_variable_find(variables, state->names[n]);
        const bool is_scalar = n >= GAS_STATE_NUMBERS;
        const bool is_wanted = is_scalar           ? n < GAS_STATE_NUMBERS + scheme->scalars
                               : n == GAS_PRESSURE ? scheme->equations.has_energy
                                                   : n < GAS_FIELD || has_field;
        if (is_wanted && !found && !is_scalar)
            return fail(error, STATUS_BAD_INPUT, "%s has no variable %s; %s", path, state->names[n],
                        n == GAS_PRESSURE ? "if its gas is isothermal, set physics.eos = isothermal"
                                          : "write it with variable = prim or cons");
        if (found && !is_wanted)
            comm_warn("%s: %s is not a variable of this run, and is unused", path, state->names[n]);
        if (!found && is_wanted && !state->setup->settings->formula[n])
            comm_warn("%s has no variable %s, so %s starts at 0", path, state->names[n],
                      GAS_NAMES[n]);
        state->source[n] = is_wanted ? found : NULL;
    }
    if (!has_field && scheme->equations.has_field)
        comm_warn("%s holds no field, so it starts at 0; physics.magnetic = false is faster", path);
    return true;
}

struct athdf_state *athdf_state_open(struct setup *setup, hid_t file, struct error *error)
{
    const int tiles = MAX_CHILDREN * machine_threads();
    struct athdf_state *state = allocate(1, sizeof *state + (size_t)tiles * sizeof(struct tile *));
    const char *path = setup->settings->file;
    state->setup = setup;
    state->tiles = tiles;
    const bool is_valid =
        athdf_layout_read(&state->layout, file, path, error) &&
        athdf_variables_read(&state->variables, &state->layout, file, path, error) &&
        check_box(state, error) && choose_variables(state, error);
    for (int d = 0; d < ATHDF_MOST_DATASETS; d++)
        state->dataset[d] = is_valid && d < state->variables.datasets
                                ? H5Dopen2(file, state->variables.dataset_name[d], H5P_DEFAULT)
                                : H5I_INVALID_HID;
    for (int axis = 0; is_valid && axis < setup->grid->dimensions; axis++)
        setup->texels[axis] = state->layout.root_cells[axis];
    return state;
}

void athdf_state_close(struct athdf_state *state)
{
    for (int d = 0; d < ATHDF_MOST_DATASETS; d++)
        H5Dclose(state->dataset[d]);
    for (int t = 0; t < state->tiles; t++)
        free(state->tile[t]);
    free(state->layout.blocks);
    free(state);
}

/* Also gives the position in cells of the block's level. */
static const struct athdf_block *locate(const struct athdf_state *state, const double x[3],
                                        int64_t cell[3])
{
    const struct athdf_layout *layout = &state->layout;
    const struct grid *grid = state->setup->grid;
    for (int axis = 0; axis < 3; axis++) {
        cell[axis] = 0;
        if (axis >= grid->dimensions)
            continue;
        const double count = (double)(layout->root_cells[axis] << layout->levels);
        const double share =
            (x[axis] - grid->lower[axis]) / (grid->upper[axis] - grid->lower[axis]);
        cell[axis] = (int64_t)fmin(fmax(share * count, 0.0), count - 1.0);
    }
    const struct athdf_block *block = athdf_layout_find(layout, cell);
    for (int axis = 0; axis < 3; axis++)
        cell[axis] >>= layout->levels - block->level;
    return block;
}

int athdf_state_level(const struct athdf_state *state, const double x[3])
{
    return state->layout.levels ? (int)locate(state, x, (int64_t[3]){0})->level : 0;
}

static void read_tile(const struct athdf_state *state, struct tile *tile)
{
#pragma omp critical(lodestone_hdf5)
    {
        H5Eset_auto2(H5E_DEFAULT, NULL, NULL); /* each thread has its own setting */
        for (int n = 0; n < GAS_NUMBERS; n++) {
            const struct athdf_variable *source = state->source[n];
            if (source &&
                !athdf_variable_read(source, state->dataset[source->dataset], &state->layout,
                                     tile->block, tile->first, tile->count, tile->values[n]))
                fail(state->setup->fault, STATUS_FILE_ERROR,
                     "cannot read %s from %s; it is damaged", state->names[n],
                     state->setup->settings->file);
        }
    }
}

static struct lodestone_gas to_primitive(const struct scheme *scheme, struct lodestone_gas gas)
{
    for (int axis = 0; axis < 3; axis++)
        gas.v[axis] /= gas.rho;
    for (int s = 0; s < scheme->scalars; s++)
        gas.scalars[s] /= gas.rho;
    if (scheme->equations.has_energy)
        gas.pressure =
            (scheme->eos.gamma - 1.0) *
            (gas.pressure - 0.5 * (gas.rho * squared_length(gas.v) + squared_length(gas.b)));
    return gas;
}

struct lodestone_gas athdf_state_at(struct athdf_state *state, const double x[3])
{
    const int64_t *cells = state->layout.cells;
    const int64_t side = 1 << TILE_BITS / state->layout.dimensions;
    int64_t cell[3], first[3], count[3], within = 0;
    const struct athdf_block *block = locate(state, x, cell);
    int slot = MAX_CHILDREN * omp_get_thread_num();
    for (int axis = 2; axis >= 0; axis--) {
        const int64_t own = cell[axis] % cells[axis], tiles = (cells[axis] + side - 1) / side;
        first[axis] = own / side * side;
        count[axis] = cells[axis] - first[axis] < side ? cells[axis] - first[axis] : side;
        within = within * count[axis] + own - first[axis];
        slot += (int)((block->place[axis] * tiles + own / side) & 1) << axis;
    }
    struct tile *tile = state->tile[slot];
    if (!tile || tile->block != block || memcmp(tile->first, first, sizeof first) != 0) {
        tile = state->tile[slot] = tile ? tile : allocate(1, sizeof *tile);
        tile->block = block;
        memcpy(tile->first, first, sizeof first);
        memcpy(tile->count, count, sizeof count);
        read_tile(state, tile);
    }
    struct lodestone_gas gas = {0};
    for (int n = 0; n < GAS_NUMBERS; n++)
        *gas_number(&gas, n) = state->source[n] ? tile->values[n][within] : 0.0;
    return state->names == CONSERVED ? to_primitive(state->setup->scheme, gas) : gas;
}
