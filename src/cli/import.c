#include "src/import/translation.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "src/base/comm.h"
#include "src/base/memory.h"
#include "src/base/text.h"
#include "src/cli/commands.h"
#include "src/files/commit.h"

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
    else if (value_of(argument, "--") && !strchr(argument, '=') && strcmp(argument, "--no-b") != 0)
        fail(error, STATUS_BAD_INPUT,
             "cannot read the option %.60s; import takes --prob=NAME, -b, --no-b, --eos=NAME, "
             "--nscalars=N, --cells=N, --state=FILE.athdf and --overwrite",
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

static bool check_target(const struct arguments *given, struct error *error)
{
    if (!given->target)
        return fail(error, STATUS_BAD_INPUT, "import needs an input file, and one to write");
    struct stat status;
    if (lstat(given->target, &status) != 0)
        return true;
    if (files_are_same(given->request.path, given->target))
        return fail(error, STATUS_BAD_INPUT, "%s is the input file itself", given->target);
    if (!S_ISREG(status.st_mode))
        return fail(error, STATUS_BAD_INPUT, "%s exists, and is not a plain file", given->target);
    return given->overwrites ||
           fail(error, STATUS_BAD_INPUT, "%s exists; choose another name, or add --overwrite",
                given->target);
}

static void import(int argc, char **argv, struct error *error)
{
    struct arguments given = {.request.overrides = allocate(argc, sizeof(char *))};
    struct text options;
    FILE *stream = text_open(&options);
    for (int n = 0; n < argc; n++)
        take_argument(&given, argv[n], stream, error);
    char *configure = text_close(&options);
    given.request.configure = configure;
    struct imported result = {0};
    if (!failed(error) && check_target(&given, error) &&
        import_athinput(&given.request, &result, error) &&
        files_write_text(given.target, result.text, error))
        printf("%sWrote %s\n", result.remarks, given.target);
    free(result.text);
    free(result.remarks);
    free(configure);
    free((void *)given.request.overrides);
}

bool command_import(int argc, char **argv, struct error *error)
{
    if (comm_is_root())
        import(argc, argv, error);
    return comm_agree(error);
}
