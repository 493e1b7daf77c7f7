#include "src/util/files/h5_filler.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/comm.h"
#include "src/util/text.h"

static herr_t note_place(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    (void)link;
    struct h5_filler *filler = context;
    const hid_t dataset = H5Dopen2(group, name, H5P_DEFAULT);
    if (dataset < 0) /* a group */
        return 0;
    const hid_t space = H5Dget_space(dataset), type = H5Dget_type(dataset);
    hsize_t shape[H5S_MAX_RANK] = {0};
    struct h5_place place = {.axes = H5Sget_simple_extent_dims(space, shape, NULL),
                             .offset = (int64_t)H5Dget_offset(dataset),
                             .item_bytes = (int64_t)H5Tget_size(type)};
    H5Tclose(type);
    H5Sclose(space);
    H5Dclose(dataset);
    for (int axis = 0; axis < MAX_FILLED_AXES; axis++)
        place.shape[axis] = (int64_t)shape[axis];
    if (filler->count == MAX_FILLED_DATASETS || place.axes > MAX_FILLED_AXES ||
        snprintf(place.name, sizeof place.name, "%s", name) >= (int)sizeof place.name)
        return -1;
    filler->places[filler->count++] = place;
    return 0;
}

bool h5_filler_survey(struct h5_filler *filler, hid_t file)
{
    return H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, note_place, filler) >= 0;
}

static bool try_to_open(MPI_Comm ranks, const char *path, int mode, MPI_Info info, MPI_File *file)
{
    const bool has_failed = MPI_File_open(ranks, path, mode, info, file) != MPI_SUCCESS;
    return !(ranks == MPI_COMM_SELF ? has_failed : comm_max(has_failed));
}

static bool open_on(MPI_Comm ranks, const char *path, int mode, MPI_Info info, MPI_File *file)
{
    /* ROMIO takes all before a colon for the kind of file system, so name the plain kind. */
    char *prefixed = text_format("ufs:%s", path);
    const bool is_open = try_to_open(ranks, path, mode, info, file) ||
                         (strchr(path, ':') && try_to_open(ranks, prefixed, mode, info, file));
    free(prefixed);
    return is_open;
}

bool h5_filler_create(const char *path, MPI_Info info)
{
    MPI_File file = MPI_FILE_NULL;
    return open_on(MPI_COMM_SELF, path, MPI_MODE_CREATE | MPI_MODE_WRONLY, info, &file) &&
           MPI_File_close(&file) == MPI_SUCCESS;
}

bool h5_filler_open(struct h5_filler *filler, const char *path, MPI_Info info)
{
    comm_share(filler, sizeof *filler);
    return open_on(MPI_COMM_WORLD, path, MPI_MODE_WRONLY, info, &filler->file);
}

bool h5_filler_close(struct h5_filler *filler)
{
    const bool is_synced = comm_size() == 1 || MPI_File_sync(filler->file) == MPI_SUCCESS;
    return MPI_File_close(&filler->file) == MPI_SUCCESS && is_synced;
}

/* A full disk may take only a part, and call that a success. */
static bool write_bytes(MPI_File file, int64_t offset, const char *bytes, int64_t count)
{
    for (int64_t done = 0; done < count;) {
        MPI_Status status;
        int written = 0;
        const int most = count - done < INT_MAX / 2 ? (int)(count - done) : INT_MAX / 2;
        if (MPI_File_write_at(file, offset + done, bytes + done, most, MPI_BYTE, &status) !=
                MPI_SUCCESS ||
            MPI_Get_count(&status, MPI_BYTE, &written) != MPI_SUCCESS || written <= 0)
            return false;
        done += written;
    }
    return true;
}

bool h5_filler_write(const struct h5_filler *filler, const char *name, int axes,
                     const int64_t *corner, const int64_t *count, const void *values)
{
    const struct h5_place *place = filler->places;
    while (place < filler->places + filler->count && strcmp(place->name, name) != 0)
        place++;
    if (place == filler->places + filler->count || place->offset < 0)
        return false;

    /* The box is a set of runs, each along the last axis that it does not span whole. */
    int last = place->axes - 1;
    int64_t item_bytes = place->item_bytes, runs = 1;
    for (; last > 0 && (last >= axes || count[last] == place->shape[last]); last--)
        item_bytes *= place->shape[last];
    for (int axis = 0; axis < last; axis++)
        runs *= count[axis];
    const int64_t run_bytes = count[last] * item_bytes;
    bool is_written = true;
    for (int64_t run = 0; run < runs && is_written; run++) {
        int64_t item = corner[last], stride = place->shape[last], rest = run;
        for (int axis = last - 1; axis >= 0; rest /= count[axis], stride *= place->shape[axis--])
            item += (corner[axis] + rest % count[axis]) * stride;
        is_written = write_bytes(filler->file, place->offset + item * item_bytes,
                                 (const char *)values + run * run_bytes, run_bytes);
    }
    return is_written;
}
