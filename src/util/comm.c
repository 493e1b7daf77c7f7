#include "src/util/comm.h"

#include <mpi.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/memory.h"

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

int64_t comm_sum_before(int64_t value)
{
    int64_t sum = 0;
    MPI_Scan(&value, &sum, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    return sum - value;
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

void comm_share(void *bytes, int64_t count)
{
    const int64_t most = 1 << 30;
    for (int64_t done = 0; done < count; done += most)
        MPI_Bcast((char *)bytes + done, (int)(count - done < most ? count - done : most), MPI_BYTE,
                  0, MPI_COMM_WORLD);
}

char *comm_share_text(char *text)
{
    const bool is_root = comm_is_root();
    int64_t size = is_root ? (int64_t)strlen(text) + 1 : 0;
    comm_share(&size, sizeof size);
    text = is_root ? text : allocate(size, 1);
    comm_share(text, size);
    return text;
}

static LIST_OF(char *) warnings;
static bool are_warnings_muted;

void comm_mute_warnings(bool mutes)
{
    are_warnings_muted = mutes;
}

void comm_warn(const char *format, ...)
{
    if (!comm_is_root() || are_warnings_muted)
        return;
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (int64_t n = 0; n < warnings.count; n++)
        if (strcmp(warnings.items[n], text) == 0)
            return;
    fprintf(stderr, "warning: %s\n", text);
    *LIST_APPEND(warnings) = copy_text(text);
}

const char *comm_warning(int64_t n)
{
    return n < warnings.count ? warnings.items[n] : NULL;
}
