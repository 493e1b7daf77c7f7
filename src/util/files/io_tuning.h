/* What a parallel file system is told about the files that all ranks write and read. */
#pragma once

#include <mpi.h>
#include <stdbool.h>
#include <stdint.h>

enum { MEBIBYTE = 1 << 20 };

struct io_tuning {
    int64_t stripe_count, stripe_bytes; /* below 1, the file system chooses */
    int64_t round_bytes;                /* the most that a rank moves in one call */
    const char *hints;                  /* words of the form NAME=VALUE */
};

/* Whether each word is NAME=VALUE, and short enough for any MPI. */
bool io_hints_are_valid(const char *hints);

/* The hints and the striping, or MPI_INFO_NULL if there are none. */
MPI_Info io_info_new(const struct io_tuning *tuning);
void io_info_free(MPI_Info info);

/* The end of a message about a file that MPI-IO could not open. */
static inline const char *io_hints_advice(const struct io_tuning *tuning)
{
    return *tuning->hints ? "; check machine.io_hints" : "";
}

/* Where large datasets begin: at a multiple of this. */
static inline int64_t io_alignment(const struct io_tuning *tuning)
{
    return tuning->stripe_bytes > 0 ? tuning->stripe_bytes : MEBIBYTE;
}
