#include "src/io/snapshots/slabs.h"

#include <stdlib.h>
#include <zlib.h>

#include "src/util/comm.h"

struct slab_dataset slabs_of_cells(const struct header *header, enum cell_dataset dataset)
{
    const hid_t types[CELL_DATASETS] = {H5T_NATIVE_INT32, H5T_NATIVE_INT64, H5T_NATIVE_DOUBLE};
    int64_t bytes = dataset == CELL_LEVEL ? sizeof(int32_t) : sizeof(int64_t);
    for (int axis = 1; axis < header->shape[dataset].rank; axis++)
        bytes *= header->shape[dataset].size[axis];
    return (struct slab_dataset){CELL_DATASET_NAMES[dataset], types[dataset],
                                 header->shape[dataset].size[0], bytes};
}

/* A CRC is linear: the whole's is the exclusive or of each part's, shifted by the bytes after it.
 */
static int64_t join_checksums(uLong own, int64_t bytes_after)
{
    uint64_t checksum = crc32_combine(own, 0, bytes_after);
    MPI_Allreduce(MPI_IN_PLACE, &checksum, 1, MPI_UINT64_T, MPI_BXOR, MPI_COMM_WORLD);
    return (int64_t)checksum;
}

static int64_t transfer(struct slabs slabs, struct slab_dataset dataset, bool writes,
                        slab_visitor *visit)
{
    const int64_t row_bytes = dataset.row_bytes;
    const int64_t size =
        slabs.count < slabs.bytes / row_bytes ? slabs.count : slabs.bytes / row_bytes;
    const hid_t stored = writes ? H5I_INVALID_HID : h5_open_together(slabs.file, dataset.name);
    void *rows = allocate(size, (size_t)row_bytes);
    uLong checksum = 0;
    bool is_whole = true;
    for (int64_t done = 0; done < slabs.count; done += size) {
        const int64_t count = slabs.count - done < size ? slabs.count - done : size;
        const int64_t first = slabs.first + done;
        if (!writes)
            is_whole &= h5_read_rows(stored, dataset.type, first, count, rows);
        visit(done, count, rows, slabs.context);
        if (writes)
            is_whole &= h5_filler_write(slabs.filler, dataset.name, 1, &first, &count, rows);
        checksum = crc32_z(checksum, rows, (size_t)(count * row_bytes));
    }
    free(rows);
    if (!writes)
        is_whole &= H5Dclose(stored) >= 0;
    const int64_t rows_after = dataset.rows - slabs.first - slabs.count;
    const int64_t whole = join_checksums(checksum, rows_after * row_bytes);
    return comm_max(!is_whole) ? -1 : whole;
}

int64_t slabs_write(struct slabs slabs, struct slab_dataset dataset, slab_visitor *fill)
{
    return transfer(slabs, dataset, true, fill);
}

int64_t slabs_read(struct slabs slabs, struct slab_dataset dataset, slab_visitor *use)
{
    return transfer(slabs, dataset, false, use);
}
