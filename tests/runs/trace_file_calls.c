/* Preloaded, this prints a rank's calls of MPI-IO, through MPI's profiling interface. */
#include <mpi.h>
#include <stdio.h>
#include <unistd.h>

static int own_rank(void)
{
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int MPI_File_open(MPI_Comm comm, const char *filename, int amode, MPI_Info info, MPI_File *fh)
{
    const char *use = access(filename, F_OK) != 0 ? "create"
                      : amode & MPI_MODE_RDONLY   ? "to_read"
                                                  : "to_write";
    int hints = 0, is_set = 0;
    if (info != MPI_INFO_NULL)
        MPI_Info_get_nkeys(info, &hints);
    for (int n = 0; n < hints; n++) {
        char name[MPI_MAX_INFO_KEY + 1], value[MPI_MAX_INFO_VAL + 1];
        MPI_Info_get_nthkey(info, n, name);
        MPI_Info_get(info, name, MPI_MAX_INFO_VAL, value, &is_set);
        dprintf(STDERR_FILENO, "%s %d %s=%s\n", use, own_rank(), name, value);
    }
    return PMPI_File_open(comm, filename, amode, info, fh);
}

static void print_bytes(const char *call, int count, MPI_Datatype datatype)
{
    int size = 0;
    MPI_Type_size(datatype, &size);
    dprintf(STDERR_FILENO, "%s %d %ld\n", call, own_rank(), (long)count * size);
}

int MPI_File_write_at(MPI_File fh, MPI_Offset offset, const void *buf, int count,
                      MPI_Datatype datatype, MPI_Status *status)
{
    print_bytes("write", count, datatype);
    return PMPI_File_write_at(fh, offset, buf, count, datatype, status);
}

int MPI_File_read_at(MPI_File fh, MPI_Offset offset, void *buf, int count, MPI_Datatype datatype,
                     MPI_Status *status)
{
    print_bytes("read", count, datatype);
    return PMPI_File_read_at(fh, offset, buf, count, datatype, status);
}
