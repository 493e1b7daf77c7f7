#include "src/io/snapshots/field_file.h"

#include <stdio.h>
#include <string.h>

#include "src/amr/field_transfer.h"
#include "src/io/snapshots/outer_file.h"
#include "src/util/comm.h"

struct name {
    char text[sizeof "fields/" + MAX_NAME_LENGTH];
};

static struct name name_of(const struct mesh_field *field)
{
    struct name name;
    snprintf(name.text, sizeof name.text, "fields/%s", field->kind.name);
    return name;
}

static int64_t cell_bytes(const struct mesh_field *field)
{
    return field->layout.cell_size * (int64_t)sizeof(double);
}

int64_t field_file_bytes(const struct solution *solution)
{
    int64_t bytes = 0;
    for (int n = 0; n < solution->field_count; n++)
        bytes += solution->fields[n].kind.is_derived ? 0 : cell_bytes(&solution->fields[n]);
    return bytes * solution->domain.mesh.total;
}

bool field_file_lay_out(hid_t file, const struct solution *solution)
{
    bool is_whole =
        field_file_bytes(solution) == 0 ||
        H5Gclose(H5Gcreate2(file, "fields", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)) >= 0;
    for (int n = 0; is_whole && n < solution->field_count; n++) {
        const struct mesh_field *field = &solution->fields[n];
        const hsize_t shape[] = {(hsize_t)solution->domain.mesh.total, (hsize_t)field->kind.rows,
                                 (hsize_t)solution->scheme.basis.modes};
        is_whole = field->kind.is_derived ||
                   h5_create_array(file, name_of(field).text, H5T_NATIVE_DOUBLE, 3, shape, NULL);
    }
    return is_whole;
}

bool field_file_seal(hid_t file, const struct solution *solution, const int64_t *checksums)
{
    bool is_whole = true;
    for (int n = 0; n < solution->field_count; n++)
        is_whole &= solution->fields[n].kind.is_derived ||
                    h5_write_attribute(file, name_of(&solution->fields[n]).text, "crc32",
                                       H5T_NATIVE_INT64, 0, &checksums[n]);
    return is_whole;
}

struct writing {
    const struct mesh_field *field;
    const struct domain *domain;
};

static void give_cells(int64_t done, int64_t count, void *rows, void *context)
{
    const struct writing *w = context;
    for (int64_t n = 0; n < count; n++)
        mesh_field_get(w->field, w->domain, done + n,
                       (double *)rows + n * w->field->layout.cell_size);
}

bool field_file_fill(const struct h5_filler *filler, const struct solution *solution,
                     int64_t *checksums)
{
    const struct mesh *mesh = &solution->domain.mesh;
    for (int n = 0; n < solution->field_count; n++) {
        struct writing w = {&solution->fields[n], &solution->domain};
        if (w.field->kind.is_derived)
            continue;
        const struct name name = name_of(w.field);
        checksums[n] = slabs_write(
            (struct slabs){H5I_INVALID_HID, filler, mesh->first, mesh->count, &w,
                           config_io_tuning(solution->config).round_bytes},
            (struct slab_dataset){name.text, H5T_NATIVE_DOUBLE, mesh->total, cell_bytes(w.field)},
            give_cells);
        if (checksums[n] < 0)
            return false;
    }
    return true;
}

struct reading {
    struct mesh_field *field;
    const struct domain *domain;
    int doublings;
    int64_t modes; /* of the file */
};

/* A lower order's modes are the first of a higher one's. */
static void take_cells(int64_t done, int64_t count, void *rows, void *context)
{
    const struct reading *r = context;
    const struct basis *basis = &r->domain->scheme->basis;
    const double *stored = rows;
    for (int64_t n = done; n < done + count; n++) {
        double cell[r->field->layout.cell_size];
        memset(cell, 0, sizeof cell);
        for (int64_t row = 0; row < r->field->kind.rows; row++, stored += r->modes)
            memcpy(cell + row * basis->modes, stored, (size_t)r->modes * sizeof *cell);
        field_transfer_descend(r->field, r->domain, cell, r->doublings,
                               n << basis->dimensions * r->doublings);
    }
}

static bool read_field(hid_t file, struct reading r, int64_t slab_bytes)
{
    const struct name name = name_of(r.field);
    if (comm_max(H5Lexists(file, "fields", H5P_DEFAULT) > 0 &&
                 H5Lexists(file, name.text, H5P_DEFAULT) > 0) == 0)
        return true;
    const struct mesh *mesh = &r.domain->mesh;
    const int shift = mesh->grid.dimensions * r.doublings;
    const struct h5_shape shape = h5_dataset_shape(file, name.text);
    int64_t expected = 0;
    r.modes = shape.size[2];
    if (comm_max(shape.rank != 3 || shape.size[0] != mesh->total >> shift ||
                 shape.size[1] != r.field->kind.rows || r.modes < 1 ||
                 r.modes > r.domain->scheme->basis.modes ||
                 h5_read_attribute(file, name.text, "crc32", H5T_NATIVE_INT64, 1, &expected) != 1))
        return false;
    const int64_t row_bytes = shape.size[1] * r.modes * (int64_t)sizeof(double);
    const int64_t found = slabs_read(
        (struct slabs){file, NULL, mesh->first >> shift, mesh->count >> shift, &r, slab_bytes},
        (struct slab_dataset){name.text, H5T_NATIVE_DOUBLE, shape.size[0], row_bytes}, take_cells);
    return found >= 0 && found == expected && outer_file_read(file, r.field, slab_bytes);
}

bool field_file_read(struct solution *solution, const char *path, int doublings,
                     struct error *error)
{
    if (field_file_bytes(solution) == 0)
        return true;
    const struct io_tuning tuning = config_io_tuning(solution->config);
    const hid_t file = h5_open_parallel(path, &tuning);
    if (comm_max(file < 0))
        return fail(error, STATUS_FILE_ERROR, "cannot read the fields of %s", path);
    for (int n = 0; n < solution->field_count && !failed(error); n++) {
        const struct reading r = {&solution->fields[n], &solution->domain, doublings, 0};
        if (!r.field->kind.is_derived && !read_field(file, r, tuning.round_bytes))
            fail(error, STATUS_FILE_ERROR, "%s is damaged: its field %s is corrupt", path,
                 r.field->kind.name);
    }
    H5Fclose(file);
    return !failed(error);
}
