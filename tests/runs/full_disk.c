/* Preloaded, this makes each directory called "small" a disk of 700 kB for HDF5 files. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { CAPACITY = 700000 };

static bool is_small(int file, char path[4096])
{
    char link[64];
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    const ssize_t length = readlink(link, path, 4095);
    path[length > 0 ? length : 0] = '\0';
    char *name = strstr(path, "/small/");
    if (name)
        name[strlen("/small")] = '\0';
    return name != NULL;
}

/* Whether the file may have blocks up to `end`. */
static bool has_room(int file, off_t end)
{
    char path[4096];
    struct stat own, other;
    DIR *directory = is_small(file, path) && fstat(file, &own) == 0 ? opendir(path) : NULL;
    if (!directory)
        return true;
    off_t used = end;
    for (const struct dirent *entry; (entry = readdir(directory));)
        if (fstatat(dirfd(directory), entry->d_name, &other, 0) == 0 && other.st_ino != own.st_ino)
            used += other.st_size;
    closedir(directory);
    errno = ENOSPC;
    return used <= CAPACITY;
}

int fallocate64(int fd, int mode, off_t offset, off_t len)
{
    char path[4096];
    const char *reserves = getenv("FULL_DISK_RESERVES");
    if (is_small(fd, path) && reserves && *reserves == '0') {
        errno = EOPNOTSUPP;
        return -1;
    }
    return has_room(fd, offset + len) ? (int)syscall(SYS_fallocate, fd, mode, offset, len) : -1;
}

ssize_t pwrite64(int fd, const void *buf, size_t n, off_t offset)
{
    return has_room(fd, offset + (off_t)n) ? syscall(SYS_pwrite64, fd, buf, n, offset) : -1;
}

ssize_t pwrite(int fd, const void *buf, size_t n, off_t offset)
{
    return pwrite64(fd, buf, n, offset);
}
