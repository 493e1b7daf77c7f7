#include "src/util/files/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "src/util/memory.h"
#include "src/util/text.h"

bool fail_on_file(struct error *error, const char *action, const char *path)
{
    return fail(error, STATUS_FILE_ERROR, "cannot %s %s: %s", action, path, strerror(errno));
}

bool files_make_directory(const char *path, struct error *error)
{
    char *copy = text_format("%s/", path);
    for (char *slash = strchr(copy + 1, '/'); slash && !failed(error);
         slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(copy, 0777) != 0 && errno != EEXIST)
            fail_on_file(error, "create the directory", copy);
        *slash = '/';
    }
    free(copy);
    return !failed(error);
}

static bool close_checked(int file, const char *path, struct error *error)
{
    if (file >= 0 && close(file) != 0)
        fail_on_file(error, "write", path);
    return !failed(error);
}

bool files_sync(const char *path, struct error *error)
{
    const int file = open(path, O_WRONLY);
    if (file < 0 || fsync(file) != 0)
        fail_on_file(error, "write", path);
    return close_checked(file, path, error);
}

bool files_are_same(const char *first, const char *second)
{
    struct stat a, b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

bool files_exist(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0;
}

char *files_read_start(const char *path, int64_t bytes)
{
    char *start = allocate(bytes + 1, 1);
    const int file = open(path, O_RDONLY | O_NONBLOCK);
    if (file >= 0 && pread(file, start, (size_t)bytes, 0) < 0)
        *start = '\0';
    if (file >= 0)
        close(file);
    return start;
}

bool files_append_text(const char *path, const char *text, struct error *error)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_APPEND, 0666);
    if (file < 0)
        return fail_on_file(error, "write", path);
    const off_t old_size = lseek(file, 0, SEEK_END);
    for (size_t remaining = strlen(text); remaining > 0;) {
        const ssize_t written = write(file, text, remaining);
        if (written >= 0) {
            text += written;
            remaining -= (size_t)written;
        } else if (errno != EINTR) {
            fail_on_file(error, "write", path);
            if (ftruncate(file, old_size) != 0)
                error_append(error, "; its last line may be cut short");
            break;
        }
    }
    return close_checked(file, path, error);
}

bool files_reserve(const char *path, int64_t bytes, struct error *error)
{
    const int file = open(path, O_WRONLY | O_CREAT, 0666);
    const off_t size = file < 0 ? 0 : lseek(file, 0, SEEK_END);
    bytes = bytes > size ? bytes : size;
    /* Not posix_fallocate: where the file system cannot reserve, that writes every block. */
    if (file < 0 || (fallocate(file, 0, 0, bytes) != 0 && errno != EOPNOTSUPP))
        fail_on_file(error, "write", path);
    return close_checked(file, path, error);
}
