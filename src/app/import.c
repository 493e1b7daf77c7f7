#include "src/params/import/import.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "src/app/commands.h"
#include "src/params/sections/read.h"
#include "src/util/comm.h"
#include "src/util/files/commit.h"
#include "src/util/memory.h"
#include "src/util/text.h"

struct arguments {
    struct import_request request;
    const char *target;
    bool overwrites;
};

static const char *value_of(const char *argument, const char *option)
{
    return strncmp(argument, option, strlen(option)) == 0 ? argument + strlen(option) : NULL;
}

static void take_cells(struct import_request *request, const char *text, struct error *error)
{
    char *end = NULL;
    const long cells = strtol(text, &end, 10);
    if (*end || cells < 1 || cells > 1L << 30)
        fail(error, STATUS_BAD_INPUT, "--cells needs one whole number, the cells along x");
    else
        request->cells = (int)cells;
}

/* The options that are not the import's own are those of Athena++'s configure.py. */
static void take_argument(struct arguments *to, char *argument, FILE *configure,
                          struct error *error)
{
    struct import_request *request = &to->request;
    if (strcmp(argument, "--overwrite") == 0)
        to->overwrites = true;
    else if (value_of(argument, "--cells="))
        take_cells(request, value_of(argument, "--cells="), error);
    else if (value_of(argument, "--state="))
        request->state = value_of(argument, "--state=");
    else if (value_of(argument, "--release="))
        request->release = value_of(argument, "--release=");
    else if (value_of(argument, "--") && !strchr(argument, '=') && strcmp(argument, "--no-b") != 0)
        fail(
            error, STATUS_BAD_INPUT,
            "cannot read the option %.60s; import takes --prob=NAME, -b, --no-b, --eos=NAME, "
            "--nscalars=N, --grav=NAME, --release=N, --cells=N, --state=FILE.athdf and --overwrite",
            argument);
    else if (*argument == '-')
        fprintf(configure, "%s ", argument);
    else if (!request->path)
        request->path = argument;
    else if (!to->target)
        to->target = argument;
    else
        request->overrides[request->override_count++] = argument;
}

static bool may_write(const struct arguments *given, const char *path, struct error *error)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return true;
    if (files_are_same(given->request.path, path))
        return fail(error, STATUS_BAD_INPUT, "%s is the input file itself", path);
    if (!S_ISREG(status.st_mode))
        return fail(error, STATUS_BAD_INPUT, "%s exists, and is not a plain file", path);
    return given->overwrites || fail(error, STATUS_BAD_INPUT,
                                     "%s exists; choose another place, or add --overwrite", path);
}

/* Imports of one generator into one directory share it. */
static bool write_plugin(const struct arguments *given, const struct imported *result,
                         struct error *error)
{
    const char *slash = strrchr(given->target, '/');
    const int directory = slash ? (int)(slash - given->target) + 1 : 0;
    char *path = text_format("%.*s%s", directory, given->target, result->plugin_name.text);
    char *present = config_read_text(path, &(struct error){0});
    if (strcmp(path, given->target) == 0)
        fail(error, STATUS_BAD_INPUT, "%s is the name of the plug-in; choose another", path);
    else if (!(present && strcmp(present, result->plugin) == 0) && may_write(given, path, error))
        files_write_text(path, result->plugin, error);
    free(present);
    free(path);
    return !failed(error);
}

/* All ranks translate, since opening a problem is collective. */
bool command_import(int argc, char **argv, struct error *error)
{
    struct arguments given = {.request.overrides = allocate(argc, sizeof(char *))};
    struct text options;
    FILE *stream = text_open(&options);
    for (int n = 0; n < argc; n++)
        take_argument(&given, argv[n], stream, error);
    char *configure = text_close(&options);
    given.request.configure = configure;
    if (!given.target)
        fail(error, STATUS_BAD_INPUT, "import needs an input file, and one to write");
    else if (comm_is_root())
        may_write(&given, given.target, error);
    struct imported result = {0};
    if (comm_agree(error) && given.target && import_athinput(&given.request, &result, error) &&
        comm_is_root() && (!result.plugin || write_plugin(&given, &result, error)) &&
        files_write_text(given.target, result.text, error))
        printf("%sWrote %s%s%s\n", result.remarks, given.target,
               result.plugin ? ", and beside it " : "", result.plugin_name.text);
    free(result.text);
    free(result.remarks);
    free(configure);
    free((void *)given.request.overrides);
    return comm_agree(error);
}
