#include "src/io/snapshots/outer_file.h"

#include <stdio.h>
#include <string.h>

#include "src/util/comm.h"

#define GROUP "outer"

struct table {
    struct outer_cells *cells;
    int64_t width;
    char name[sizeof GROUP "/_100" + MAX_NAME_LENGTH];
};

static struct table table_of(const struct mesh_field *field, int number)
{
    struct table table = {&field->kind.outer[number], field->layout.cell_size, ""};
    snprintf(table.name, sizeof table.name, GROUP "/%s_%u", field->kind.name,
             (unsigned char)number);
    return table;
}

/* Gives the saved table of that number, among those of all fields, if there are so many. */
static bool find_table(const struct solution *solution, int number, struct table *table)
{
    for (const struct mesh_field *f = solution->fields;
         f < solution->fields + solution->field_count; f++) {
        const int count = f->kind.is_derived ? 0 : f->kind.outer_count;
        if (number < count) {
            *table = table_of(f, number);
            return true;
        }
        number -= count;
    }
    return false;
}

static struct slab_dataset dataset_of(const struct table *table)
{
    return (struct slab_dataset){table->name, H5T_NATIVE_DOUBLE, table->cells->total,
                                 table->width * (int64_t)sizeof(double)};
}

int64_t outer_file_bytes(const struct solution *solution)
{
    int64_t bytes = 0;
    struct table table;
    for (int n = 0; find_table(solution, n, &table); n++)
        bytes += table.cells->total * dataset_of(&table).row_bytes;
    return bytes;
}

bool outer_file_lay_out(hid_t file, const struct solution *solution)
{
    bool is_whole = outer_file_bytes(solution) == 0 ||
                    H5Gclose(H5Gcreate2(file, GROUP, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)) >= 0;
    struct table table;
    for (int n = 0; is_whole && find_table(solution, n, &table); n++)
        is_whole =
            h5_create_array(file, table.name, H5T_NATIVE_DOUBLE, 2,
                            (hsize_t[]){(hsize_t)table.cells->total, (hsize_t)table.width}, NULL);
    return is_whole;
}

static void give_cells(int64_t done, int64_t count, void *rows, void *context)
{
    const struct table *t = context;
    memcpy(rows, t->cells->values + done * t->width, (size_t)(count * t->width) * sizeof(double));
}

static void take_cells(int64_t done, int64_t count, void *rows, void *context)
{
    const struct table *t = context;
    memcpy(t->cells->values + done * t->width, rows, (size_t)(count * t->width) * sizeof(double));
}

bool outer_file_fill(const struct h5_filler *filler, const struct solution *solution)
{
    struct table table;
    for (int n = 0; find_table(solution, n, &table); n++) {
        table.cells->checksum = slabs_write(
            (struct slabs){H5I_INVALID_HID, filler, table.cells->first, table.cells->count, &table,
                           config_io_tuning(solution->config).round_bytes},
            dataset_of(&table), give_cells);
        if (table.cells->checksum < 0)
            return false;
    }
    return true;
}

bool outer_file_seal(hid_t file, const struct solution *solution)
{
    bool is_whole = true;
    struct table table;
    for (int n = 0; find_table(solution, n, &table); n++)
        is_whole &= h5_write_attribute(file, table.name, "crc32", H5T_NATIVE_INT64, 0,
                                       &table.cells->checksum);
    return is_whole;
}

bool outer_file_read(hid_t file, const struct mesh_field *field, int64_t slab_bytes)
{
    for (int n = 0; n < field->kind.outer_count; n++) {
        struct table table = table_of(field, n);
        struct outer_cells *cells = table.cells;
        const struct h5_shape shape = h5_dataset_shape(file, table.name);
        if (comm_max(shape.rank != 2 || shape.size[0] != cells->total ||
                     shape.size[1] != table.width))
            continue;
        const int64_t found =
            slabs_read((struct slabs){file, NULL, cells->first, cells->count, &table, slab_bytes},
                       dataset_of(&table), take_cells);
        if (comm_max(found < 0 ||
                     h5_read_attribute(file, table.name, "crc32", H5T_NATIVE_INT64, 1,
                                       &cells->checksum) != 1 ||
                     found != cells->checksum))
            return false;
        cells->is_read = true;
    }
    return true;
}
