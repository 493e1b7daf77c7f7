#include "src/io/directory.h"

#include <dirent.h>
#include <fnmatch.h>
#include <unistd.h>

#include "src/base/memory.h"
#include "src/io/files.h"

static bool is_result(const char *name)
{
    static const char *const patterns[] = {
        PARAMETERS_FILE,
        HISTORY_FILE,
        SUMMARY_FILE,
        "snapshot_[0-9]*.h5",
        ("snapshot_[0-9]*.h5" UNFINISHED_ENDING),
    };
    for (int i = 0; i < COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], name, 0) == 0)
            return true;
    return false;
}

/* The name of the next result in an open directory, or NULL. */
static const char *next_result(DIR *directory)
{
    for (const struct dirent *entry; directory && (entry = readdir(directory));)
        if (is_result(entry->d_name))
            return entry->d_name;
    return NULL;
}

bool directory_check(const struct config *config, struct error *error)
{
    DIR *directory = opendir(config->output.directory);
    const char *name = config->output.overwrite ? NULL : next_result(directory);
    if (name)
        fail(error, STATUS_BAD_INPUT,
             "%s holds another run's results (%s); choose another output.directory, or add "
             "output.overwrite=true to delete them",
             config->output.directory, name);
    if (directory)
        closedir(directory);
    return !failed(error);
}

bool directory_prepare(const struct config *config, struct error *error)
{
    const char *path = config->output.directory;
    if (!files_make_directory(path, error))
        return false;
    DIR *directory = opendir(path);
    if (!directory)
        return fail_on_file(error, "open the directory", path);
    for (const char *name; !failed(error) && (name = next_result(directory));)
        if (unlinkat(dirfd(directory), name, 0) != 0)
            fail_on_file(error, "delete the old results in", path);
    closedir(directory);
    return !failed(error);
}
