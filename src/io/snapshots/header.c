#include "src/io/snapshots/header.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

const char *const CELL_DATASET_NAMES[CELL_DATASETS] = {"level", "index", "weights"};

struct variables header_variables(const struct scheme *scheme)
{
    static const char *const names[] = {"rho", "mom_x", "mom_y", "mom_z", "b_x", "b_y", "b_z"};
    struct variables variables = {0};
    for (int v = 0, row = 0; v < scheme->variables; v++) {
        const int scalar = v - scheme_gas_rows(scheme);
        if (v >= scheme_scalars_end(scheme)) {
            variables.row[v] = v;
            variables.name[v] =
                v == scheme_dual_row(scheme, DUAL_THERMAL) ? "thermal_energy" : "residual_energy";
        } else if (v >= scheme_psi_row(scheme)) {
            variables.row[v] = v;
            variables.name[v] = scalar < 0 ? "psi" : GAS_NAMES[GAS_STATE_NUMBERS + scalar];
        } else if (v == MOM_Z + 1 && scheme->equations.has_energy) { /* before the field, there */
            variables.row[v] = scheme_energy_row(scheme);
            variables.name[v] = "energy";
        } else {
            variables.row[v] = row;
            variables.name[v] = names[row++];
        }
    }
    return variables;
}

struct header header_of(const struct solution *solution)
{
    const struct grid *grid = &solution->config->grid;
    const struct basis *basis = &solution->scheme.basis;
    const int64_t total = solution->domain.mesh.total;
    struct header header = {
        .version =
            solution->scheme.has_dual_energy ? DUAL_ENERGY_FORMAT_VERSION : FIRST_FORMAT_VERSION,
        .step = solution->step,
        .order = basis->order,
        .dimensions = grid->dimensions,
        .time = solution->now.time,
        .shape = {{1, H5T_INTEGER, {total}},
                  {2, H5T_INTEGER, {total, grid->dimensions}},
                  {3, H5T_FLOAT, {total, solution->scheme.variables, basis->modes}}},
        .has_restart = true,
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

static int64_t checksum_of_text(const char *text)
{
    return (int64_t)crc32_z(0, (const unsigned char *)text, strlen(text));
}

static bool write_attributes(hid_t file, const struct header *h, const struct scheme *scheme)
{
    const int version = (int)h->version, order = (int)h->order, axes = (int)h->dimensions;
    const struct variables variables = header_variables(scheme);
    return h5_write_attribute(file, "/", "format_version", H5T_NATIVE_INT, 0, &version) &&
           h5_write_attribute(file, "/", "time", H5T_NATIVE_DOUBLE, 0, &h->time) &&
           h5_write_attribute(file, "/", "step", H5T_NATIVE_INT64, 0, &h->step) &&
           h5_write_attribute(file, "/", "order", H5T_NATIVE_INT, 0, &order) &&
           h5_write_attribute(file, "/", "cells", H5T_NATIVE_INT64, axes, h->cells) &&
           h5_write_attribute(file, "/", "lower", H5T_NATIVE_DOUBLE, axes, h->lower) &&
           h5_write_attribute(file, "/", "upper", H5T_NATIVE_DOUBLE, axes, h->upper) &&
           h5_write_names(file, "variables", scheme->variables, variables.name);
}

bool header_write(hid_t file, const struct header *header, const struct solution *solution)
{
    const hid_t types[CELL_DATASETS] = {H5T_NATIVE_INT32, H5T_NATIVE_INT64, H5T_NATIVE_DOUBLE};
    const hsize_t modes_shape[] = {(hsize_t)solution->scheme.basis.modes,
                                   (hsize_t)header->dimensions};
    int degrees[MAX_MODES * MAX_DIMENSIONS];
    for (int n = 0; n < COUNT_OF(degrees); n++)
        degrees[n] = (int)header->degrees[n];
    char *parameters = config_text(solution->config);
    const int64_t checksum = checksum_of_text(parameters);
    bool written =
        write_attributes(file, header, &solution->scheme) &&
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
           h5_read_attribute(reading->file, object, name,
                             is_real ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64, (int)count,
                             values) == count,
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
}

bool header_read(const char *path, struct header *header, char **parameters,
                 struct archive *archive, struct error *error)
{
    *header = (struct header){0};
    *parameters = NULL;
    *archive = (struct archive){0};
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
        archive_read(archive, reading.file, EXTERIOR_DATASET);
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
