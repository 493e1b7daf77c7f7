#include <errno.h>
#include <limits.h>
#include <mpi.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "src/app/commands.h"
#include "src/params/text/suggest.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"
#include "src/util/memory.h"

static command command_help, command_version, command_mpi;

static const struct command_entry {
    const char *name, *arguments, *purpose;
    int min_arguments, max_arguments;
    command *run;
} commands[] = {
    {"run", "FILE.ini [--resume] [section.key=value ...]", "run a simulation", 1, INT_MAX,
     command_run},
    {"resume", "FILE.h5|DIRECTORY [section.key=value ...]", "continue one", 1, INT_MAX,
     command_resume},
    {"check", "[--quick] FILE.ini|FILE.h5|DIRECTORY [section.key=value ...]",
     "show its parameters and cost", 1, INT_MAX, command_check},
    {"sample", "FILE.h5 OUT.athdf [--overwrite] [section.key=value ...]",
     "put a snapshot on a regular grid", 2, INT_MAX, command_sample},
    {"import", "ATHINPUT OUT.ini [OPTION ...]", "translate an Athena++ input file", 2, INT_MAX,
     command_import},
    {"keys", "[SECTION]", "describe the parameters", 0, 1, command_keys},
    {"problems", "", "list the built-in problems", 0, 0, command_problems},
    {"--help", "", "show this text", 0, INT_MAX, command_help},
    {"--version", "", "show the version", 0, 0, command_version},
    {"--mpi", "", "show the MPI library", 0, 0, command_mpi},
};

static bool command_help(int argc, char **argv, struct error *error)
{
    (void)argc, (void)argv, (void)error;
    if (!comm_is_root())
        return true;
    puts("Lodestone solves magnetohydrodynamics by a discontinuous Galerkin method.\n");
    for (const struct command_entry *c = commands; c < commands + COUNT_OF(commands); c++)
        printf("  lodestone %s %-*s %s\n", c->name, 65 - (int)strlen(c->name), c->arguments,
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

/* It works before MPI has started. */
static bool command_mpi(int argc, char **argv, struct error *error)
{
    (void)argc, (void)argv, (void)error;
    char text[MPI_MAX_LIBRARY_VERSION_STRING];
    int length = 0;
    MPI_Get_library_version(text, &length);
    puts(text);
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

/* A reader that has gone, as with `| head`, is no failure. Nor is a run's lost log: its results and
 * its status stand. */
static void check_standard_output(bool is_log, struct error *error)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return;
    struct stat kind;
    if (fstat(STDOUT_FILENO, &kind) == 0 && (S_ISFIFO(kind.st_mode) || S_ISSOCK(kind.st_mode)))
        return;
    if (is_log)
        comm_warn("some of the log could not be written to standard output");
    else
        fail(error, STATUS_FILE_ERROR, "cannot write to standard output: %s", strerror(errno));
}

int main(int argc, char **argv)
{
    /* A file-size limit or a closed pipe should fail the write, not kill the run. */
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
    struct error error = {0};
    if (argc == 2 && strcmp(argv[1], "--mpi") == 0) /* scripts ask this to start MPI rightly */
        return command_mpi(0, NULL, &error) && fflush(stdout) == 0 ? STATUS_OK : STATUS_FILE_ERROR;
    if (machine_start(&argc, &argv, &error))
        dispatch(argc, argv, &error);
    check_standard_output(
        argc > 1 && (strcmp(argv[1], "run") == 0 || strcmp(argv[1], "resume") == 0), &error);
    if (failed(&error) && comm_is_root())
        fprintf(stderr, "%s\n", error.message);
    machine_stop();
    return (int)error.status;
}
