#include "src/restart/header.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "src/base/comm.h"

const char *const CELL_DATASET_NAMES[CELL_DATASETS] = {"level", "index", "weights"};

/* An attribute of the group /restart. Every number in struct restart has eight bytes. */
#define PART(name, member, count, is_real, is_optional)                                            \
    {                                                                                              \
        name, offsetof(struct restart, member), count, is_real, is_optional                        \
    }
#define FIELD(name, member, is_real)                                                               \
    PART(name, member, sizeof(((struct restart *)0)->member) / 8, is_real, false)

static const struct field {
    const char *name;
    size_t offset;
    int count;
    bool is_real, is_optional;
} FIELDS[] = {
    FIELD("last_step", last_step, true),
    FIELD("longest_step", longest_step, true),
    FIELD("density_scale", density_scale, true),
    FIELD("pressure_scale", pressure_scale, true),
    FIELD("cleaning_speed", cleaning_speed, true),
    FIELD("powell_rate", powell_rate, true),
    FIELD("powell_cell", powell_cell, false),
    FIELD("limited_cells", limited_cells, false),
    FIELD("retries", retries, false),
    PART("mended_cells", mended_cells, 1, false, true),
    PART("scalar_bounds", scalar_bounds, 2 * MAX_SCALARS, true, true),
    PART("fixed_sides", fixed_sides, 1, false, true),
    FIELD("is_flooring", is_flooring, false),
    FIELD("floor_digits", floors, false),
    PART("output_count", streams.count, STREAM_GRID, false, false),
    PART("output_step", streams.step, STREAM_GRID, false, false),
    PART("output_time", streams.time, STREAM_GRID, true, false),
    PART("grid_count", streams.count[STREAM_GRID], 1, false, true),
    PART("grid_step", streams.step[STREAM_GRID], 1, false, true),
    PART("grid_time", streams.time[STREAM_GRID], 1, true, true),
    FIELD("log_gain", log_gain, true),
    FIELD("injected_energy", injected_energy, true),
    FIELD("force_start", force_start, true),
    FIELD("force_tick_length", force_tick_length, true),
    FIELD("force_tick", force_tick, false),
};

static hid_t type_of(bool is_real)
{
    return is_real ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64;
}

struct variables header_variables(const struct scheme *scheme)
{
    static const char *const names[] = {"rho", "mom_x", "mom_y", "mom_z",
                                        "b_x", "b_y",   "b_z",   "energy"};
    static const int ideal_rows[] = {RHO, MOM_X, MOM_Y, MOM_Z, ENERGY, B_X, B_Y, B_Z};
    struct variables variables = {0};
    for (int v = 0; v < scheme->variables; v++) {
        const bool is_mhd = v < scheme_psi_row(scheme);
        const int scalar = v - scheme_gas_rows(scheme);
        variables.row[v] = is_mhd && !scheme->eos.isothermal ? ideal_rows[v] : v;
        variables.name[v] = is_mhd       ? names[variables.row[v]]
                            : scalar < 0 ? "psi"
                                         : GAS_NAMES[GAS_STATE_NUMBERS + scalar];
    }
    return variables;
}

static struct restart restart_of(const struct solver *solver, const struct streams *streams)
{
    const struct extreme powell = solver->survey.powell_rate;
    struct restart restart = {
        .last_step = solver->last_step,
        .longest_step = solver->longest_step,
        .density_scale = solver->density_scale,
        .pressure_scale = solver->pressure_scale,
        .cleaning_speed = solver->scheme.cleaning_speed,
        .powell_rate = powell.value,
        .powell_cell = {powell.cell.level},
        .limited_cells = solver->survey.limited_cells,
        .retries = solver->retries,
        .mended_cells = solver->mended_cells,
        .is_flooring = solver->is_flooring,
        .fixed_sides = solver->setup.fingerprint,
        .streams = *streams,
        .log_gain = solver->stirring.log_gain,
        .injected_energy = solver->stirring.injected_energy,
        .force_start = solver->process.start,
        .force_tick_length = solver->process.tick_length,
        .force_tick = solver->process.tick,
    };
    for (int s = 0; s < solver->scheme.scalars; s++) {
        restart.scalar_bounds[s][0] = solver->scheme.scalar_bounds[s].least;
        restart.scalar_bounds[s][1] = solver->scheme.scalar_bounds[s].most;
    }
    leaf_index(&solver->config->grid, powell.cell, &restart.powell_cell[1]);
    struct exact_sum floors[FLOOR_TOTALS];
    memcpy(floors, solver->floors, sizeof floors);
    exact_sum_reduce(floors, FLOOR_TOTALS);
    for (int i = 0; i < FLOOR_TOTALS; i++)
        memcpy(restart.floors[i], floors[i].digit, sizeof restart.floors[i]);
    return restart;
}

struct header header_of(const struct solver *solver, const struct streams *streams)
{
    const struct grid *grid = &solver->config->grid;
    const struct basis *basis = &solver->scheme.basis;
    const int64_t total = solver->domain.mesh.total;
    struct header header = {
        .version = SNAPSHOT_FORMAT_VERSION,
        .step = solver->step,
        .order = basis->order,
        .dimensions = grid->dimensions,
        .time = solver->time,
        .shape = {{1, H5T_INTEGER, {total}},
                  {2, H5T_INTEGER, {total, grid->dimensions}},
                  {3, H5T_FLOAT, {total, solver->scheme.variables, basis->modes}}},
        .has_restart = true,
        .restart = restart_of(solver, streams),
    };
    for (int axis = 0; axis < grid->dimensions; axis++) {
        header.cells[axis] = grid->cells[axis];
        header.lower[axis] = grid->lower[axis];
        header.upper[axis] = grid->upper[axis];
        for (int m = 0; m < basis->modes; m++)
            header.degrees[m * grid->dimensions + axis] = basis->degree[m][axis];
    }
    return header;
}

void header_apply(const struct header *header, struct solver *solver)
{
    const struct restart *restart = &header->restart;
    const struct grid *grid = &solver->config->grid;
    solver->last_step = restart->last_step;
    solver->longest_step = restart->longest_step;
    solver_set_scales(solver, restart->density_scale, restart->pressure_scale);
    solver->scheme.cleaning_speed = restart->cleaning_speed;
    solver->survey.powell_rate.value = restart->powell_rate;
    if (restart->powell_cell[0] <= grid->levels)
        solver->survey.powell_rate.cell =
            leaf_at(grid, (int)restart->powell_cell[0], &restart->powell_cell[1]);
    solver->survey.limited_cells = restart->limited_cells;
    solver->stirring = (struct stirring){restart->log_gain, restart->injected_energy};
    solver->retries = restart->retries;
    solver->mended_cells = restart->mended_cells;
    for (int s = 0; s < solver->scheme.scalars; s++) {
        const double *bounds = restart->scalar_bounds[s];
        solver->scheme.scalar_bounds[s] =
            (struct bounds){bounds[0] <= bounds[1], bounds[0], bounds[1]};
    }
    solver->is_flooring = restart->is_flooring;
    for (int i = 0; comm_is_root() && i < FLOOR_TOTALS; i++)
        memcpy(solver->floors[i].digit, restart->floors[i], sizeof restart->floors[i]);
}

static int64_t checksum_of_text(const char *text)
{
    return (int64_t)crc32_z(0, (const unsigned char *)text, strlen(text));
}

static bool write_attributes(hid_t file, const struct header *h, const struct scheme *scheme)
{
    const int version = (int)h->version, order = (int)h->order, axes = (int)h->dimensions;
    const struct variables variables = header_variables(scheme);
    const hid_t creation = H5Pcreate(H5P_GROUP_CREATE);
    H5Pset_obj_track_times(creation, false);
    bool written = H5Gclose(H5Gcreate2(file, "restart", H5P_DEFAULT, creation, H5P_DEFAULT)) >= 0;
    H5Pclose(creation);
    for (const struct field *f = FIELDS; f < FIELDS + COUNT_OF(FIELDS); f++)
        written &=
            h5_write_attribute(file, "restart", f->name, type_of(f->is_real),
                               f->count > 1 ? f->count : 0, (const char *)&h->restart + f->offset);
    return written &&
           h5_write_attribute(file, "/", "format_version", H5T_NATIVE_INT, 0, &version) &&
           h5_write_attribute(file, "/", "time", H5T_NATIVE_DOUBLE, 0, &h->time) &&
           h5_write_attribute(file, "/", "step", H5T_NATIVE_INT64, 0, &h->step) &&
           h5_write_attribute(file, "/", "order", H5T_NATIVE_INT, 0, &order) &&
           h5_write_attribute(file, "/", "cells", H5T_NATIVE_INT64, axes, h->cells) &&
           h5_write_attribute(file, "/", "lower", H5T_NATIVE_DOUBLE, axes, h->lower) &&
           h5_write_attribute(file, "/", "upper", H5T_NATIVE_DOUBLE, axes, h->upper) &&
           h5_write_names(file, "variables", scheme->variables, variables.name);
}

bool header_write(hid_t file, const struct header *header, const struct solver *solver)
{
    const hid_t types[CELL_DATASETS] = {H5T_NATIVE_INT32, H5T_NATIVE_INT64, H5T_NATIVE_DOUBLE};
    const hsize_t modes_shape[] = {(hsize_t)solver->scheme.basis.modes,
                                   (hsize_t)header->dimensions};
    int degrees[MAX_MODES * MAX_DIMENSIONS];
    for (int n = 0; n < COUNT_OF(degrees); n++)
        degrees[n] = (int)header->degrees[n];
    char *parameters = config_text(solver->config);
    const int64_t checksum = checksum_of_text(parameters);
    bool written =
        write_attributes(file, header, &solver->scheme) &&
        h5_write_text(file, "parameters", parameters) &&
        h5_write_attribute(file, "parameters", "crc32", H5T_NATIVE_INT64, 0, &checksum) &&
        h5_create_array(file, "modes", H5T_NATIVE_INT, 2, modes_shape, degrees);
    free(parameters);
    for (int d = 0; written && d < CELL_DATASETS; d++) {
        const int64_t *size = header->shape[d].size;
        written = h5_create_array(file, CELL_DATASET_NAMES[d], types[d], header->shape[d].rank,
                                  (hsize_t[]){(hsize_t)size[0], (hsize_t)size[1], (hsize_t)size[2]},
                                  NULL) &&
                  h5_write_attribute(file, CELL_DATASET_NAMES[d], "crc32", H5T_NATIVE_INT64, 0,
                                     &header->checksum[d]);
    }
    return written;
}

/* A file being read. `unread` names the first thing that could not be. */
struct reading {
    hid_t file;
    const char *unread;
};

static void expect(struct reading *reading, bool is_read, const char *name)
{
    if (!is_read && !reading->unread)
        reading->unread = name;
}

static void read_numbers(struct reading *reading, const char *object, const char *name,
                         bool is_real, int64_t count, void *values)
{
    expect(reading,
           h5_read_attribute(reading->file, object, name, type_of(is_real), (int)count, values) ==
               count,
           name);
}

static int64_t read_checksum(struct reading *reading, const char *dataset)
{
    int64_t checksum = -1;
    if (H5Aexists_by_name(reading->file, dataset, "crc32", H5P_DEFAULT) != 0)
        read_numbers(reading, dataset, "crc32", false, 1, &checksum);
    return checksum;
}

static void read_contents(struct reading *reading, struct header *h)
{
    read_numbers(reading, "/", "time", true, 1, &h->time);
    read_numbers(reading, "/", "step", false, 1, &h->step);
    read_numbers(reading, "/", "order", false, 1, &h->order);
    h->dimensions =
        h5_read_attribute(reading->file, "/", "cells", H5T_NATIVE_INT64, MAX_DIMENSIONS, h->cells);
    expect(reading, h->dimensions > 0, "cells");
    read_numbers(reading, "/", "lower", true, h->dimensions, h->lower);
    read_numbers(reading, "/", "upper", true, h->dimensions, h->upper);
    const struct h5_shape modes = h5_dataset_shape(reading->file, "modes");
    expect(reading,
           modes.rank == 2 && modes.size[0] <= MAX_MODES && modes.size[1] <= MAX_DIMENSIONS &&
               h5_read_array(reading->file, "modes", H5T_NATIVE_INT64, h->degrees),
           "modes");
    for (int d = 0; d < CELL_DATASETS; d++) {
        h->shape[d] = h5_dataset_shape(reading->file, CELL_DATASET_NAMES[d]);
        expect(reading, h->shape[d].rank >= 0, CELL_DATASET_NAMES[d]);
        h->checksum[d] = read_checksum(reading, CELL_DATASET_NAMES[d]);
    }
    h->has_restart = H5Lexists(reading->file, "restart", H5P_DEFAULT) != 0;
    h->restart.streams.step[STREAM_GRID] = -1;
    for (int s = 0; s < MAX_SCALARS; s++)
        h->restart.scalar_bounds[s][0] = NAN;
    for (const struct field *f = FIELDS; h->has_restart && f < FIELDS + COUNT_OF(FIELDS); f++)
        if (!f->is_optional ||
            H5Aexists_by_name(reading->file, "restart", f->name, H5P_DEFAULT) != 0)
            read_numbers(reading, "restart", f->name, f->is_real, f->count,
                         (char *)&h->restart + f->offset);
}

bool header_read(const char *path, struct header *header, char **parameters, struct error *error)
{
    *header = (struct header){0};
    *parameters = NULL;
    struct reading reading = {h5_open_to_read(path, error), NULL};
    if (failed(error))
        return false;
    if (H5Aexists(reading.file, "format_version") == 0)
        fail(error, STATUS_BAD_INPUT, "%s is not a Lodestone snapshot: it has no format_version",
             path);
    read_numbers(&reading, "/", "format_version", false, 1, &header->version);
    if (header->version > SNAPSHOT_FORMAT_VERSION)
        fail(error, STATUS_BAD_INPUT,
             "%s has format version %" PRId64
             ", but this Lodestone reads up to %d; use a newer one",
             path, header->version, SNAPSHOT_FORMAT_VERSION);
    if (!failed(error)) {
        read_contents(&reading, header);
        *parameters = h5_read_text(reading.file, "parameters", 4 * (int64_t)MAX_PARAMETER_BYTES);
        const int64_t checksum = read_checksum(&reading, "parameters");
        expect(&reading, *parameters && (checksum < 0 || checksum == checksum_of_text(*parameters)),
               "parameters");
    }
    if (reading.unread)
        fail(error, STATUS_FILE_ERROR, "%s is damaged: its \"%s\" is missing or corrupt", path,
             reading.unread);
    H5Fclose(reading.file);
    return !failed(error);
}
