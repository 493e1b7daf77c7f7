#include "src/util/files/shared_file.h"

#include <stdlib.h>
#include <unistd.h>

#include "src/util/comm.h"
#include "src/util/files/commit.h"
#include "src/util/memory.h"
#include "src/util/text.h"

enum { METADATA_BYTES = 64 << 10 };

/* One rank lays the file out and claims its space, so that a full disk or a closed directory is
 * met here and not inside a collective call. */
static bool create_file(struct shared_file content, struct h5_filler *filler, const char *path,
                        MPI_Info info, struct error *error)
{
    unlink(path); /* what a crash left would keep its own stripes */
    const bool is_tuned = info == MPI_INFO_NULL || h5_filler_create(path, info);
    if (!files_reserve(path, content.bytes + METADATA_BYTES, error))
        return false;
    if (!is_tuned)
        return fail(error, STATUS_FILE_ERROR,
                    "cannot write %s: MPI-IO could not create it; check machine.stripe_count, "
                    "machine.stripe_size and machine.io_hints",
                    path);
    const hid_t file = h5_create(path, io_alignment(&content.tuning));
    const bool created = content.lay_out(file, content.context) && h5_filler_survey(filler, file);
    if (H5Fclose(file) < 0 || !created)
        return fail(error, STATUS_FILE_ERROR, "cannot write %s: HDF5 could not create it", path);
    return files_reserve(path, 0, error); /* creating it gave the space back */
}

static bool fill_file(struct shared_file content, struct h5_filler *filler, const char *path,
                      MPI_Info info, struct error *error)
{
    if (!h5_filler_open(filler, path, info))
        return fail(error, STATUS_FILE_ERROR,
                    "cannot write %s: MPI-IO could not open it on all ranks%s", path,
                    io_hints_advice(&content.tuning));
    const bool written = content.fill(filler, content.context);
    if (!h5_filler_close(filler) || !written)
        fail(error, STATUS_FILE_ERROR, "cannot write %s: a write failed; is the disk full?", path);
    return comm_agree(error);
}

static bool finish_file(struct shared_file content, const char *path, struct error *error)
{
    if (!content.finish)
        return true;
    const hid_t file = h5_open_to_change(path);
    const bool written = content.finish(file, content.context);
    return (H5Fclose(file) >= 0 && written) ||
           fail(error, STATUS_FILE_ERROR, "cannot write %s: HDF5 could not finish it", path);
}

bool shared_file_write(struct shared_file content, const char *path, struct error *error)
{
    char *unfinished = text_format("%s" UNFINISHED_ENDING, path);
    struct h5_filler filler = {0};
    memory_give_back();
    MPI_Info info = io_info_new(&content.tuning);
    if (comm_is_root())
        create_file(content, &filler, unfinished, info, error);
    const bool whole = comm_agree(error) && fill_file(content, &filler, unfinished, info, error);
    io_info_free(info);
    if (comm_is_root() && !(whole && finish_file(content, unfinished, error) &&
                            files_commit(unfinished, path, error)))
        unlink(unfinished);
    free(unfinished);
    return comm_agree(error);
}
