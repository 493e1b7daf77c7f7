#include "src/util/abort.h"

#include <mpi.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void abort_run(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("lodestone: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    int running = 0;
    MPI_Initialized(&running);
    if (running)
        MPI_Abort(MPI_COMM_WORLD, STATUS_INTERNAL);
    _Exit(STATUS_INTERNAL);
}
