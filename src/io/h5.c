#include "src/io/h5.h"

void h5_start(void)
{
    H5dont_atexit(); /* its clean-up can crash on a file that failed to close */
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

hid_t h5_open_parallel(const char *path, unsigned mode)
{
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    const hid_t file = H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL) >= 0
                           ? H5Fopen(path, mode, access)
                           : H5I_INVALID_HID;
    H5Pclose(access);
    return file;
}

bool h5_write_attribute(hid_t file, const char *name, hid_t type, int count, const void *values)
{
    const hsize_t length = (hsize_t)count;
    const hid_t space = count ? H5Screate_simple(1, &length, NULL) : H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Awrite(attribute, type, values) >= 0;
    H5Sclose(space);
    return H5Aclose(attribute) >= 0 && written;
}

static hid_t text_type(void)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

bool h5_write_names(hid_t file, const char *name, int count, const char *const *names)
{
    const hid_t type = text_type();
    const bool written = h5_write_attribute(file, name, type, count, names);
    H5Tclose(type);
    return written;
}

bool h5_write_text(hid_t file, const char *name, const char *text)
{
    const hid_t type = text_type();
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t dataset =
        H5Dcreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, &text) >= 0;
    H5Sclose(space);
    H5Tclose(type);
    return H5Dclose(dataset) >= 0 && written;
}

bool h5_create_array(hid_t file, const char *name, hid_t type, int rank, const hsize_t *shape,
                     const void *values)
{
    const hid_t space = H5Screate_simple(rank, shape, NULL);
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    const hid_t dataset = H5Dcreate2(file, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    const bool written =
        !values || H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    H5Pclose(creation);
    H5Sclose(space);
    return H5Dclose(dataset) >= 0 && written;
}

/* What a collective transfer of some rows needs. */
struct rows {
    hid_t dataset, in_file, in_memory, transfer;
};

static struct rows select_rows(hid_t file, const char *name, int64_t first, int64_t count)
{
    struct rows rows = {.dataset = H5Dopen2(file, name, H5P_DEFAULT)};
    rows.in_file = H5Dget_space(rows.dataset);
    hsize_t shape[H5S_MAX_RANK] = {0};
    const hsize_t start[H5S_MAX_RANK] = {(hsize_t)first};
    const int rank = H5Sget_simple_extent_dims(rows.in_file, shape, NULL);
    shape[0] = (hsize_t)count;
    rows.in_memory = H5Screate_simple(rank, shape, NULL);
    if (count > 0)
        H5Sselect_hyperslab(rows.in_file, H5S_SELECT_SET, start, NULL, shape, NULL);
    else
        H5Sselect_none(rows.in_file);
    rows.transfer = H5Pcreate(H5P_DATASET_XFER);
    H5Pset_dxpl_mpio(rows.transfer, H5FD_MPIO_COLLECTIVE);
    return rows;
}

static bool release_rows(struct rows rows)
{
    H5Pclose(rows.transfer);
    H5Sclose(rows.in_memory);
    H5Sclose(rows.in_file);
    return H5Dclose(rows.dataset) >= 0;
}

bool h5_write_rows(hid_t file, const char *name, hid_t type, int64_t first, int64_t count,
                   const void *values)
{
    const struct rows rows = select_rows(file, name, first, count);
    const bool written =
        H5Dwrite(rows.dataset, type, rows.in_memory, rows.in_file, rows.transfer, values) >= 0;
    return release_rows(rows) && written;
}
