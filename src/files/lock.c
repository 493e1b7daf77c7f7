#include "src/files/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "src/base/comm.h"
#include "src/base/text.h"
#include "src/files/files.h"

/* False if the last holder deleted the file after it was opened here. */
static bool is_still_there(int file, const char *path)
{
    struct stat opened, named;
    return fstat(file, &opened) == 0 && stat(path, &named) == 0 && opened.st_ino == named.st_ino;
}

/* Gives 0, or the reason for a refusal. Only fcntl's locks hold across the nodes of GPFS, and only
 * flock's keep out release 0.1. NFS makes the two clash, so flock's is asked for, and then kept
 * only if it can be. */
static int take_locks(int file)
{
    if (flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return EWOULDBLOCK;
    flock(file, LOCK_UN);
    const struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    const int refusal = fcntl(file, F_SETLK, &whole) == 0 ? 0 : errno;
    flock(file, LOCK_EX | LOCK_NB);
    return refusal == EACCES ? EWOULDBLOCK : refusal;
}

bool lock_take(struct lock *lock, const char *directory, struct error *error)
{
    while (!lock->path && !failed(error)) {
        char *path = text_format("%s/.lock", directory);
        const int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (file < 0)
            fail_on_file(error, "write to the directory", directory);
        const int refusal = file < 0 ? 0 : take_locks(file);
        if (refusal == EWOULDBLOCK)
            fail(error, STATUS_BAD_INPUT,
                 "another run is writing to %s; stop it first, or choose another output.directory",
                 directory);
        else if (refusal)
            comm_warn("cannot lock %s (%s), so nothing keeps a second run out of it", directory,
                      strerror(refusal));
        if (!failed(error) && (refusal || is_still_there(file, path))) {
            *lock = (struct lock){file, path};
            break;
        }
        if (file >= 0)
            close(file);
        free(path);
    }
    return !failed(error);
}

void lock_release(struct lock *lock)
{
    if (!lock->path)
        return;
    unlink(lock->path);
    close(lock->file);
    free(lock->path);
    *lock = (struct lock){0};
}
