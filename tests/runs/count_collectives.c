/* Preloaded, this counts a rank's collective calls through MPI's profiling interface. */
#include <mpi.h>
#include <stdio.h>

static long calls;

#define COUNTED(name, parameters, arguments)                                                       \
    int MPI_##name parameters                                                                      \
    {                                                                                              \
        calls++;                                                                                   \
        return PMPI_##name arguments;                                                              \
    }

#define TWO_BUFFERS const void *a, int n, MPI_Datatype s, void *b, int m, MPI_Datatype t

COUNTED(Allreduce, (const void *a, void *b, int n, MPI_Datatype t, MPI_Op op, MPI_Comm c),
        (a, b, n, t, op, c))
COUNTED(Reduce, (const void *a, void *b, int n, MPI_Datatype t, MPI_Op op, int root, MPI_Comm c),
        (a, b, n, t, op, root, c))
COUNTED(Bcast, (void *a, int n, MPI_Datatype t, int root, MPI_Comm c), (a, n, t, root, c))
COUNTED(Barrier, (MPI_Comm c), (c))
COUNTED(Allgather, (TWO_BUFFERS, MPI_Comm c), (a, n, s, b, m, t, c))
COUNTED(Alltoall, (TWO_BUFFERS, MPI_Comm c), (a, n, s, b, m, t, c))

int MPI_Finalize(void)
{
    printf("collective calls: %ld\n", calls);
    return PMPI_Finalize();
}
