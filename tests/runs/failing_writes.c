/* Preloaded, this is a disk that cannot reserve space and may refuse even an overwrite, as ZFS and
 * NFS do. On the rank FAILING_RANK, every write or sync of an unfinished HDF5 file fails from the
 * FAILING_CALL-th on. */
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static long number(const char *name)
{
    const char *text = getenv(name);
    return text ? strtol(text, NULL, 10) : -1;
}

static bool fails(int file)
{
    static long calls;
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (readlink(link, path, sizeof path - 1) < 0 ||
        (!strstr(path, ".h5.lodestone.part") && !strstr(path, ".athdf.lodestone.part")))
        return false;
    const long rank = number(getenv("PMI_RANK") ? "PMI_RANK" : "OMPI_COMM_WORLD_RANK");
    errno = ENOSPC;
    return rank == number("FAILING_RANK") && calls++ >= number("FAILING_CALL");
}

int fallocate64(int fd, int mode, off_t offset, off_t len)
{
    (void)fd, (void)mode, (void)offset, (void)len;
    errno = EOPNOTSUPP;
    return -1;
}

ssize_t pwrite64(int fd, const void *buf, size_t n, off_t offset)
{
    return fails(fd) ? -1 : syscall(SYS_pwrite64, fd, buf, n, offset);
}

ssize_t pwrite(int fd, const void *buf, size_t n, off_t offset)
{
    return pwrite64(fd, buf, n, offset);
}

int fsync(int fd)
{
    return fails(fd) ? -1 : (int)syscall(SYS_fsync, fd);
}

int ftruncate64(int fd, off_t length)
{
    return fails(fd) ? -1 : (int)syscall(SYS_ftruncate, fd, length);
}

int ftruncate(int fd, off_t length)
{
    return ftruncate64(fd, length);
}
