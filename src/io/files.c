#include "src/io/files.h"

#include <errno.h>
#include <fcntl.h>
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

bool files_commit(const char *unfinished, const char *path, struct error *error)
{
    const int file = open(unfinished, O_WRONLY);
    if (file < 0 || fsync(file) != 0)
        fail_on_file(error, "write", path);
    if (close_checked(file, path, error) && rename(unfinished, path) != 0)
        fail_on_file(error, "write", path);
    return !failed(error);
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

bool files_write_text(const char *directory, const char *name, const char *text,
                      struct error *error)
{
    char *path = text_format("%s/%s", directory, name);
    char *unfinished = text_format("%s" UNFINISHED_ENDING, path);
    unlink(unfinished);
    if (!files_append_text(unfinished, text, error) || !files_commit(unfinished, path, error))
        unlink(unfinished);
    free(unfinished);
    free(path);
    return !failed(error);
}

bool files_reserve(const char *path, int64_t bytes, struct error *error)
{
    const int file = open(path, O_WRONLY | O_CREAT, 0666);
    /* Not posix_fallocate: where the file system cannot reserve, that writes every block. */
    if (file < 0 || (fallocate(file, 0, 0, bytes) != 0 && errno != EOPNOTSUPP))
        fail_on_file(error, "write", path);
    return close_checked(file, path, error);
}
