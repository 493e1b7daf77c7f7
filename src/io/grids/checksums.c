#include "src/io/grids/checksums.h"

#include <mpi.h>
#include <zlib.h>

int64_t checksum_of_reals(const double *values, int64_t count)
{
    return (int64_t)crc32_z(0, (const unsigned char *)values, (size_t)count * sizeof *values);
}

/* A CRC is linear: the whole's is the exclusive or of each run's, shifted by the bytes after it. */
void checksums_add(const struct canvas *canvas, int64_t size, int64_t *checksums)
{
    const struct raster_axis *axes = canvas->raster.axis;
    const int64_t *first = canvas->window.first, *end = canvas->window.end;
    const int64_t samples = window_size(canvas->window);
    const int64_t total = window_size(raster_whole(&canvas->raster));
    const int64_t width = end[0] - first[0], height = end[1] - first[1];
    int64_t run = width; /* samples that follow each other in the file */
    if (width == axes[0].count)
        run = height == axes[1].count ? samples : width * height;
#pragma omp parallel for
    for (int field = 0; field < canvas->fields.count; field++)
        for (int64_t n = 0; n < samples; n += run) {
            const int64_t y = first[1] + n / width % height, z = first[2] + n / width / height;
            const int64_t start = (z * axes[1].count + y) * axes[0].count + first[0];
            const unsigned char *bytes =
                (const unsigned char *)canvas->values + (field * samples + n) * size;
            checksums[field] ^= (int64_t)crc32_combine(crc32_z(0, bytes, (size_t)(run * size)), 0,
                                                       (total - start - run) * size);
        }
}

void checksums_join(int64_t *checksums, int fields)
{
    MPI_Allreduce(MPI_IN_PLACE, checksums, fields, MPI_INT64_T, MPI_BXOR, MPI_COMM_WORLD);
}
