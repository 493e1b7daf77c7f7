#include "src/files/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "src/base/memory.h"
#include "src/base/text.h"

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

bool files_commit(const char *unfinished, const char *path, struct error *error)
{
    if (!files_sync(unfinished, error))
        return false;
    if (rename(unfinished, path) != 0)
        return fail_on_file(error, "write", path);
    char *copy = copy_text(path);
    const int directory = open(dirname(copy), O_RDONLY | O_DIRECTORY);
    if (directory >= 0 && fsync(directory) != 0 && errno != EINVAL) /* not all can be synced */
        fail_on_file(error, "write", path);
    free(copy);
    return close_checked(directory, path, error);
}

bool files_copy(const char *from, const char *to, int64_t bytes, struct error *error)
{
    char *unfinished = text_format("%s" UNFINISHED_ENDING, to);
    FILE *source = fopen(from, "rb");
    FILE *copy = source ? fopen(unfinished, "wb") : NULL;
    char buffer[1 << 16];
    for (size_t count = 1; copy && count > 0 && !ferror(copy); bytes -= (int64_t)count) {
        count = fread(buffer, 1, bytes < COUNT_OF(buffer) ? (size_t)bytes : sizeof buffer, source);
        fwrite(buffer, 1, count, copy);
    }
    if (!source || ferror(source))
        fail_on_file(error, "read", from);
    if (!copy || ferror(copy))
        fail_on_file(error, "write", to);
    if (copy && fclose(copy) != 0)
        fail_on_file(error, "write", to);
    if (source)
        fclose(source);
    if (failed(error) || !files_commit(unfinished, to, error))
        unlink(unfinished);
    free(unfinished);
    return !failed(error);
}

bool files_are_same(const char *first, const char *second)
{
    struct stat a, b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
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

bool files_write_text(const char *path, const char *text, struct error *error)
{
    char *unfinished = text_format("%s" UNFINISHED_ENDING, path);
    unlink(unfinished);
    if (!files_append_text(unfinished, text, error) || !files_commit(unfinished, path, error))
        unlink(unfinished);
    free(unfinished);
    return !failed(error);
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
