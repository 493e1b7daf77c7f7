#include "src/base/comm.h"

#include <mpi.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

int comm_rank(void)
{
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int comm_size(void)
{
    int size = 1;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return size;
}

bool comm_agree(struct error *error)
{
    const int size = comm_size();
    const int first = size - (int)comm_max(failed(error) ? size - comm_rank() : 0);
    if (first < size)
        MPI_Bcast(error, sizeof *error, MPI_BYTE, first, MPI_COMM_WORLD);
    return first == size;
}

int64_t comm_sum(int64_t value)
{
    int64_t sum = 0;
    MPI_Allreduce(&value, &sum, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    return sum;
}

int64_t comm_max(int64_t value)
{
    int64_t largest = 0;
    MPI_Allreduce(&value, &largest, 1, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
    return largest;
}

double comm_max_real(double value)
{
    double largest = 0.0;
    MPI_Allreduce(&value, &largest, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return largest;
}

void comm_abort(const char *format, ...)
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
