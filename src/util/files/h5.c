#include "src/util/files/h5.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/memory.h"
#include "src/util/text.h"

void h5_start(void)
{
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

static hid_t new_access(void)
{
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_LATEST);
#if H5_VERSION_GE(1, 10, 7) && !(H5_VERS_MINOR == 12 && H5_VERS_RELEASE == 0)
    H5Pset_file_locking(access, false, true); /* many cluster file systems have no locks */
#endif
    return access;
}

hid_t h5_create(const char *path, int64_t alignment)
{
    const hid_t access = new_access();
    H5Pset_alignment(access, (hsize_t)alignment, (hsize_t)alignment);
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    H5Pclose(access);
    return file;
}

hid_t h5_open_to_change(const char *path)
{
    const hid_t access = new_access();
    const hid_t file = H5Fopen(path, H5F_ACC_RDWR, access);
    H5Pclose(access);
    return file;
}

hid_t h5_open_to_read(const char *path, struct error *error)
{
    FILE *plain = fopen(path, "rb");
    if (!plain || (fgetc(plain) == EOF && ferror(plain)))
        fail(error, STATUS_FILE_ERROR, "cannot read %s: %s", path, strerror(errno));
    if (plain)
        fclose(plain);
    const hid_t access = new_access();
    H5Pset_sieve_buf_size(access, 0); /* it would read 64 kB for each short row of a box */
    const hid_t file = failed(error) ? H5I_INVALID_HID : H5Fopen(path, H5F_ACC_RDONLY, access);
    H5Pclose(access);
    if (file < 0 && !failed(error) && H5Fis_hdf5(path) <= 0)
        fail(error, STATUS_BAD_INPUT, "%s is not an HDF5 file", path);
    if (file < 0)
        fail(error, STATUS_FILE_ERROR, "%s is damaged or cut short: HDF5 cannot open it", path);
    return file;
}

hid_t h5_open_parallel(const char *path, const struct io_tuning *tuning)
{
    const hid_t access = new_access();
    MPI_Info info = io_info_new(tuning);
    const bool is_parallel = H5Pset_fapl_mpio(access, MPI_COMM_WORLD, info) >= 0;
    io_info_free(info);
    hid_t file = is_parallel ? H5Fopen(path, H5F_ACC_RDONLY, access) : H5I_INVALID_HID;
    if (is_parallel && file < 0 && strchr(path, ':')) {
        /* ROMIO takes all before a colon for the kind of file system, so name the plain kind. */
        char *prefixed = text_format("ufs:%s", path);
        file = H5Fopen(prefixed, H5F_ACC_RDONLY, access);
        free(prefixed);
    }
    H5Pclose(access);
    return file;
}

/* Asked of each call, not of the file: HDF5 1.10 ignores the file's setting, and it must not reach
 * the index of a chunked dataset, of which each rank reads its own part. */
hid_t h5_open_together(hid_t file, const char *name)
{
    const hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_all_coll_metadata_ops(access, true);
    const hid_t dataset = H5Dopen2(file, name, access);
    H5Pclose(access);
    return dataset;
}

bool h5_write_attribute(hid_t file, const char *object, const char *name, hid_t type, int count,
                        const void *values)
{
    const hsize_t length = (hsize_t)count;
    const hid_t space = count ? H5Screate_simple(1, &length, NULL) : H5Screate(H5S_SCALAR);
    const hid_t owner = H5Oopen(file, object, H5P_DEFAULT);
    const hid_t attribute = H5Aexists(owner, name) > 0
                                ? H5Aopen(owner, name, H5P_DEFAULT)
                                : H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Awrite(attribute, type, values) >= 0;
    const bool closed = H5Aclose(attribute) >= 0;
    H5Sclose(space);
    return H5Oclose(owner) >= 0 && closed && written;
}

int h5_read_attribute(hid_t file, const char *object, const char *name, hid_t type, int room,
                      void *values)
{
    const hid_t attribute = H5Aopen_by_name(file, object, name, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    const bool is_read = count >= 0 && count <= room && H5Aread(attribute, type, values) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return is_read ? (int)count : -1;
}

static hid_t text_type(size_t size)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

bool h5_write_names(hid_t file, const char *name, int count, const char *const *names)
{
    const hid_t type = text_type(H5T_VARIABLE);
    const bool written = h5_write_attribute(file, "/", name, type, count, names);
    H5Tclose(type);
    return written;
}

bool h5_write_words(hid_t file, const char *name, int count, const char *const *words)
{
    const int stored = count ? count : 1;
    char(*padded)[21] = allocate(stored, sizeof *padded);
    for (int n = 0; n < stored; n++)
        snprintf(padded[n], sizeof *padded, "%s", words[n]);
    const hid_t type = text_type(sizeof *padded);
    const bool written = h5_write_attribute(file, "/", name, type, count, padded);
    H5Tclose(type);
    free(padded);
    return written;
}

/* Of fixed length: HDF5 keeps other strings in a heap that it trusts without a checksum. */
bool h5_write_text(hid_t file, const char *name, const char *text)
{
    const hid_t type = text_type(strlen(text) + 1);
    const bool written = h5_create_array(file, name, type, 0, NULL, text);
    H5Tclose(type);
    return written;
}

char *h5_read_text(hid_t file, const char *name, int64_t limit)
{
    const struct h5_shape shape = h5_dataset_shape(file, name);
    if (shape.rank != 0 || shape.kind != H5T_STRING)
        return NULL;
    const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
    const hid_t type = H5Dget_type(dataset);
    char *text = NULL;
    char *variable = NULL;
    if (H5Tis_variable_str(type) > 0) {
        if (h5_read_array(file, name, type, &variable) && variable &&
            strlen(variable) <= (size_t)limit)
            text = copy_text(variable);
        H5free_memory(variable);
    } else if (H5Tget_size(type) <= (size_t)limit) {
        text = allocate((int64_t)H5Tget_size(type) + 1, 1);
        if (!h5_read_array(file, name, type, text)) {
            free(text);
            text = NULL;
        }
    }
    H5Tclose(type);
    H5Dclose(dataset);
    return text;
}

bool h5_create_array(hid_t file, const char *name, hid_t type, int rank, const hsize_t *shape,
                     const void *values)
{
    const hid_t space = H5Screate_simple(rank, shape, NULL);
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    H5Pset_obj_track_times(creation, false); /* so that equal states give equal files */
    const hid_t dataset = H5Dcreate2(file, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    const bool written =
        !values || H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    H5Pclose(creation);
    H5Sclose(space);
    return H5Dclose(dataset) >= 0 && written;
}

struct h5_shape h5_dataset_shape(hid_t file, const char *name)
{
    const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
    const hid_t space = H5Dget_space(dataset);
    const hid_t type = H5Dget_type(dataset);
    hsize_t sizes[H5S_MAX_RANK] = {0};
    struct h5_shape shape = {
        H5Sget_simple_extent_dims(space, sizes, NULL), H5Tget_class(type), {0}};
    if (shape.rank < 0 || H5Sget_simple_extent_type(space) == H5S_NULL)
        shape.rank = -1;
    for (int axis = 0; axis < COUNT_OF(shape.size); axis++)
        shape.size[axis] = sizes[axis] > INT64_MAX ? INT64_MAX : (int64_t)sizes[axis];
    H5Tclose(type);
    H5Sclose(space);
    H5Dclose(dataset);
    return shape;
}

bool h5_read_array(hid_t file, const char *name, hid_t type, void *values)
{
    const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
    const bool is_read = H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    H5Dclose(dataset);
    return is_read;
}

/* The curve stays within a cube for long, so the chunks that such a cube touches must fit. It is as
 * wide as a chunk's longest side, or two boxes. */
hid_t h5_open_for_boxes(hid_t file, const char *name, int64_t side, double most_bytes)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL); /* each thread has its own setting */
    const hid_t plain = H5Dopen2(file, name, H5P_DEFAULT);
    const hid_t creation = H5Dget_create_plist(plain);
    hsize_t chunk[H5S_MAX_RANK] = {0};
    const int rank = H5Pget_chunk(creation, H5S_MAX_RANK, chunk);
    H5Pclose(creation);
    if (rank < 0)
        return plain;
    H5Dclose(plain); /* the first to open a dataset sets its cache */
    double width = 2.0 * (double)side, chunks = 1.0, chunk_bytes = sizeof(double);
    for (int axis = 0; axis < rank; axis++)
        width = fmax(width, (double)chunk[axis]);
    for (int axis = 0; axis < rank; axis++) {
        chunks *= ceil(width / (double)chunk[axis]) + 1.0;
        chunk_bytes *= (double)chunk[axis];
    }
    const hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_chunk_cache(access, 100003, (size_t)fmax(fmin(chunks * chunk_bytes, most_bytes), 32e6),
                       0.75);
    const hid_t dataset = H5Dopen2(file, name, access);
    H5Pclose(access);
    return dataset;
}

bool h5_read_box(hid_t dataset, const int64_t *corner, const int64_t *count, int64_t side,
                 double *values)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t in_file = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_ndims(in_file);
    hsize_t origin[3] = {0}, start[3] = {0}, extent[3] = {0}, cube[3] = {0};
    for (int axis = 0; axis < rank && axis < 3; axis++) {
        start[axis] = (hsize_t)corner[axis];
        extent[axis] = (hsize_t)count[axis];
        cube[axis] = (hsize_t)side;
    }
    const hid_t in_memory = H5Screate_simple(rank, cube, NULL);
    H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, extent, NULL);
    H5Sselect_hyperslab(in_memory, H5S_SELECT_SET, origin, NULL, extent, NULL);
    const bool is_read =
        H5Dread(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values) >= 0;
    H5Sclose(in_memory);
    H5Sclose(in_file);
    return is_read;
}

/* Not a collective transfer, in which one rank's failure would leave the others waiting. */
bool h5_read_rows(hid_t dataset, hid_t type, int64_t first, int64_t count, void *values)
{
    const hid_t in_file = H5Dget_space(dataset);
    hsize_t start[H5S_MAX_RANK] = {(hsize_t)first}, shape[H5S_MAX_RANK] = {0};
    const int rank = H5Sget_simple_extent_dims(in_file, shape, NULL);
    shape[0] = (hsize_t)count;
    const hid_t in_memory = H5Screate_simple(rank, shape, NULL);
    H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, shape, NULL);
    const bool is_read = H5Dread(dataset, type, in_memory, in_file, H5P_DEFAULT, values) >= 0;
    H5Sclose(in_memory);
    H5Sclose(in_file);
    return is_read;
}
