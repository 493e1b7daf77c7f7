/* Put before every source of the simulated solver. It cuts a rank's time into bursts of arithmetic,
 * between those MPI calls that wait or send. */
#pragma once

#include <mpi.h>

void burst_end(void);
int burst_begin(int status);
int burst_start_all(int count, MPI_Request *requests);
int burst_wait_all(int count, MPI_Request *requests, MPI_Status *statuses);

#define BETWEEN_BURSTS(name, ...) (burst_end(), burst_begin(PMPI_##name(__VA_ARGS__)))

#define MPI_Allgather(...) BETWEEN_BURSTS(Allgather, __VA_ARGS__)
#define MPI_Allgatherv(...) BETWEEN_BURSTS(Allgatherv, __VA_ARGS__)
#define MPI_Allreduce(...) BETWEEN_BURSTS(Allreduce, __VA_ARGS__)
#define MPI_Bcast(...) BETWEEN_BURSTS(Bcast, __VA_ARGS__)
#define MPI_Comm_split_type(...) BETWEEN_BURSTS(Comm_split_type, __VA_ARGS__)
#define MPI_Irecv(...) BETWEEN_BURSTS(Irecv, __VA_ARGS__)
#define MPI_Isend(...) BETWEEN_BURSTS(Isend, __VA_ARGS__)
#define MPI_Recv(...) BETWEEN_BURSTS(Recv, __VA_ARGS__)
#define MPI_Reduce(...) BETWEEN_BURSTS(Reduce, __VA_ARGS__)
#define MPI_Scan(...) BETWEEN_BURSTS(Scan, __VA_ARGS__)
#define MPI_Sendrecv(...) BETWEEN_BURSTS(Sendrecv, __VA_ARGS__)
#define MPI_Wait(...) BETWEEN_BURSTS(Wait, __VA_ARGS__)
#define MPI_Startall burst_start_all
#define MPI_Waitall burst_wait_all

/* SimGrid moves messages unasked. A poll would only hand the core and its caches to another rank.
 */
#define MPI_Testall(count, requests, done, statuses) (*(done) = 0)
