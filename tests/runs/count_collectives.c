/* Preloaded, this counts a rank's collective calls, its exchanges and its other messages, through
 * MPI's profiling interface. */
#include <mpi.h>
#include <stdio.h>

static long calls, exchanges, messages;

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
COUNTED(Scan, (REDUCTION, MPI_Comm comm), (sendbuf, recvbuf, count, datatype, op, comm))
COUNTED(Barrier, (MPI_Comm comm), (comm))
COUNTED(Allgather, (EXCHANGE), (sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm))
COUNTED(Alltoall, (EXCHANGE), (sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm))

int MPI_Startall(int count, MPI_Request array_of_requests[])
{
    exchanges++;
    return PMPI_Startall(count, array_of_requests);
}

int MPI_Isend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
              MPI_Request *request)
{
    messages++;
    return PMPI_Isend(buf, count, datatype, dest, tag, comm, request);
}

int MPI_Finalize(void)
{
    printf("collective calls: %ld, exchanges: %ld, messages: %ld\n", calls, exchanges, messages);
    return PMPI_Finalize();
}
