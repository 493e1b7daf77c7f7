#include "src/restart/force_file.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "src/base/comm.h"

#define DATASET "restart/force"

typedef double amplitudes[MAX_DIMENSIONS][2];

int64_t force_file_bytes(const struct ornstein_uhlenbeck *process)
{
    return 2 * (int64_t)process->count * (int64_t)sizeof(amplitudes);
}

static int64_t checksum_of(const struct ornstein_uhlenbeck *process, const void *values)
{
    return (int64_t)crc32_z(0, values, (size_t)force_file_bytes(process));
}

bool force_file_write(hid_t file, const struct ornstein_uhlenbeck *process)
{
    const int count = process->count;
    if (count == 0)
        return true;
    amplitudes *values = allocate(force_file_bytes(process), 1);
    for (int n = 0; n < 2 * count; n++)
        memcpy(values[n], process->waves[n / count][n % count].amplitude, sizeof *values);
    const int64_t checksum = checksum_of(process, values);
    const bool written =
        h5_create_array(file, DATASET, H5T_NATIVE_DOUBLE, 4,
                        (hsize_t[]){2, (hsize_t)count, MAX_DIMENSIONS, 2}, values) &&
        h5_write_attribute(file, DATASET, "crc32", H5T_NATIVE_INT64, 0, &checksum);
    free(values);
    return written;
}

static bool read_values(const char *path, const struct ornstein_uhlenbeck *process, void *values,
                        struct error *error)
{
    const hid_t file = h5_open_to_read(path, error);
    const struct h5_shape shape = h5_dataset_shape(file, DATASET);
    const int64_t expected[] = {2, process->count, MAX_DIMENSIONS, 2};
    int64_t checksum = 0;
    const bool is_whole =
        shape.rank == 4 && memcmp(shape.size, expected, sizeof expected) == 0 &&
        h5_read_array(file, DATASET, H5T_NATIVE_DOUBLE, values) &&
        h5_read_attribute(file, DATASET, "crc32", H5T_NATIVE_INT64, 1, &checksum) == 1 &&
        checksum == checksum_of(process, values);
    H5Fclose(file);
    return is_whole || fail(error, STATUS_FILE_ERROR,
                            "%s is damaged: its driving force is missing or corrupt", path);
}

bool force_file_read(const char *path, struct ornstein_uhlenbeck *process, struct error *error)
{
    const int count = process->count;
    amplitudes *values = allocate(force_file_bytes(process), 1);
    if (comm_is_root())
        read_values(path, process, values, error);
    comm_share(values, force_file_bytes(process));
    for (int n = 0; n < 2 * count; n++)
        memcpy(process->waves[n / count][n % count].amplitude, values[n], sizeof *values);
    free(values);
    return comm_agree(error);
}
