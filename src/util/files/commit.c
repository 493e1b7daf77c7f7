#include "src/util/files/commit.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <unistd.h>

#include "src/util/files/ledger.h"
#include "src/util/memory.h"
#include "src/util/text.h"

bool files_commit(const char *unfinished, const char *path, struct error *error)
{
    if (!files_sync(unfinished, error) || !ledger_admit(unfinished, path, error))
        return false;
    if (rename(unfinished, path) != 0)
        return fail_on_file(error, "write", path);
    char *copy = copy_text(path);
    const int directory = open(dirname(copy), O_RDONLY | O_DIRECTORY);
    if (directory >= 0 && fsync(directory) != 0 && errno != EINVAL) /* not all can be synced */
        fail_on_file(error, "write", path);
    if (directory >= 0)
        close(directory);
    free(copy);
    return !failed(error);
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

bool files_write_text(const char *path, const char *text, struct error *error)
{
    char *unfinished = text_format("%s" UNFINISHED_ENDING, path);
    unlink(unfinished);
    if (!files_append_text(unfinished, text, error) || !files_commit(unfinished, path, error))
        unlink(unfinished);
    free(unfinished);
    return !failed(error);
}
