#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "src/base/comm.h"
#include "src/base/machine.h"
#include "src/base/memory.h"
#include "src/cli/commands.h"
#include "src/config/suggest.h"

static command command_help, command_version;

static const struct command_entry {
    const char *name, *arguments, *purpose;
    int min_arguments, max_arguments;
    command *run;
} commands[] = {
    {"run", "FILE.ini [section.key=value ...]", "run a simulation", 1, INT_MAX, command_run},
    {"resume", "FILE.h5|DIRECTORY [section.key=value ...]", "continue one", 1, INT_MAX,
     command_resume},
    {"check", "FILE.ini [section.key=value ...]", "show its parameters and cost", 1, INT_MAX,
     command_check},
    {"sample", "FILE.h5 OUT.athdf [section.key=value ...]", "put a snapshot on a regular grid", 2,
     INT_MAX, command_sample},
    {"keys", "[SECTION]", "describe the parameters", 0, 1, command_keys},
    {"problems", "", "list the built-in problems", 0, 0, command_problems},
    {"--help", "", "show this text", 0, INT_MAX, command_help},
    {"--version", "", "show the version", 0, 0, command_version},
};

static bool command_help(int argc, char **argv, struct error *error)
{
    (void)argc, (void)argv, (void)error;
    if (!comm_is_root())
        return true;
    puts("Lodestone solves ideal magnetohydrodynamics by a discontinuous Galerkin method.\n");
    for (const struct command_entry *c = commands; c < commands + COUNT_OF(commands); c++)
        printf("  lodestone %s %-*s %s\n", c->name, 48 - (int)strlen(c->name), c->arguments,
               c->purpose);
    puts("\nIt runs alone, or under mpiexec or srun. OMP_NUM_THREADS sets each rank's threads.\n"
         "Exit status: 0 done, 2 bad input, 3 the solution failed, 4 a file could not be read or\n"
         "written, 75 stopped at a checkpoint.");
    return true;
}

static bool command_version(int argc, char **argv, struct error *error)
{
    (void)argc, (void)argv, (void)error;
    if (comm_is_root())
        puts("lodestone " LODESTONE_VERSION);
    return true;
}

static bool asks_for_help(const char *argument)
{
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static bool dispatch(int argc, char **argv, struct error *error)
{
    if (argc < 2)
        return fail(error, STATUS_BAD_INPUT, "no command given; `lodestone --help` lists them");
    if (asks_for_help(argv[1]) || (argc > 2 && asks_for_help(argv[2])))
        return command_help(0, NULL, error);
    struct suggestion suggestion = {.typed = argv[1]};
    for (const struct command_entry *c = commands; c < commands + COUNT_OF(commands); c++) {
        suggestion_consider(&suggestion, c->name, c->name);
        if (strcmp(argv[1], c->name) != 0)
            continue;
        if (argc - 2 < c->min_arguments || argc - 2 > c->max_arguments)
            return fail(error, STATUS_BAD_INPUT, "usage: lodestone %s %s", c->name, c->arguments);
        return c->run(argc - 2, argv + 2, error);
    }
    if (suggestion.best)
        return fail(error, STATUS_BAD_INPUT, "unknown command %s; did you mean %s?", argv[1],
                    suggestion.best);
    return fail(error, STATUS_BAD_INPUT, "unknown command %s; `lodestone --help` lists them",
                argv[1]);
}

int main(int argc, char **argv)
{
    signal(SIGXFSZ, SIG_IGN); /* a file-size limit should fail the write, not kill the run */
    struct error error = {0};
    if (machine_start(&argc, &argv, &error))
        dispatch(argc, argv, &error);
    if (fflush(stdout) != 0)
        fail(&error, STATUS_FILE_ERROR, "cannot write to standard output: %s", strerror(errno));
    if (failed(&error) && comm_is_root())
        fprintf(stderr, "%s\n", error.message);
    machine_stop();
    return (int)error.status;
}
