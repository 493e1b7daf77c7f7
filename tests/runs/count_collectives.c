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

#define REDUCTION const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op
#define EXCHANGE                                                                                   \
    const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf, int recvcount,       \
        MPI_Datatype recvtype, MPI_Comm comm

COUNTED(Allreduce, (REDUCTION, MPI_Comm comm), (sendbuf, recvbuf, count, datatype, op, comm))
COUNTED(Reduce, (REDUCTION, int root, MPI_Comm comm),
        (sendbuf, recvbuf, count, datatype, op, root, comm))
COUNTED(Bcast, (void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm),
        (buffer, count, datatype, root, comm))
COUNTED(Barrier, (MPI_Comm comm), (comm))
COUNTED(Allgather, (EXCHANGE), (sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm))
COUNTED(Alltoall, (EXCHANGE), (sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm))

int MPI_Finalize(void)
{
    printf("collective calls: %ld\n", calls);
    return PMPI_Finalize();
}
