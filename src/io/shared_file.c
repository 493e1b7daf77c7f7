#include "src/io/shared_file.h"

#include <stdlib.h>
#include <unistd.h>

#include "src/base/comm.h"
#include "src/base/text.h"
#include "src/io/files.h"

enum { METADATA_BYTES = 64 << 10 };

/* One rank lays the file out and claims its space, so that a full disk or a closed directory is
 * met here and not inside a collective call. */
static bool create_file(struct shared_file content, const char *path, struct error *error)
{
    if (!files_reserve(path, content.bytes + METADATA_BYTES, error))
        return false;
    const hid_t file = h5_create(path);
    const bool created = content.lay_out(file, content.context);
    if (H5Fclose(file) < 0 || !created)
        return fail(error, STATUS_FILE_ERROR, "cannot write %s: HDF5 could not create it", path);
    return files_reserve(path, 0, error); /* creating it gave the space back */
}

static bool fill_file(struct shared_file content, const char *path, struct error *error)
{
    const hid_t file = h5_open_parallel(path, H5F_ACC_RDWR);
    if (file < 0)
        fail(error, STATUS_FILE_ERROR, "cannot write %s: MPI-IO could not open it on all ranks",
             path);
    if (!comm_agree(error))
        return false;
    bool written = content.fill(file, content.context);
    if (comm_size() > 1) /* each node's own cache must reach the disk */
        written &= H5Fflush(file, H5F_SCOPE_GLOBAL) >= 0;
    if (H5Fclose(file) < 0 || !written)
        fail(error, STATUS_FILE_ERROR, "cannot write %s: a parallel write failed", path);
    return comm_agree(error);
}

bool shared_file_write(struct shared_file content, const char *path, struct error *error)
{
    char *unfinished = text_format("%s" UNFINISHED_ENDING, path);
    if (comm_is_root())
        create_file(content, unfinished, error);
    const bool whole = comm_agree(error) && fill_file(content, unfinished, error);
    if (comm_is_root() && !(whole && files_commit(unfinished, path, error)))
        unlink(unfinished);
    free(unfinished);
    return comm_agree(error);
}
