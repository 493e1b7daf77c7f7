/* Prints the MPI libraries that this program loads. HDF5 must not change the answer: one that was
 * built for another MPI links without complaint, brings that MPI along, and fails only in a run. */
#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int print_if_mpi(struct dl_phdr_info *object, size_t size, void *printed)
{
    (void)size;
    void *library = dlopen(object->dlpi_name, RTLD_LAZY | RTLD_NOLOAD);
    void *symbol = library ? dlsym(library, "PMPI_Init") : NULL;
    Dl_info owner;
    char path[PATH_MAX];
    if (symbol && dladdr(symbol, &owner) && strcmp(owner.dli_fname, object->dlpi_name) == 0 &&
        realpath(object->dlpi_name, path))
        printf("%s%s", (*(int *)printed)++ ? " and " : "", path);
    return 0;
}

#ifdef WITH_HDF5
#include <hdf5.h>
#include <sys/wait.h>

enum { MOST_SECONDS = 20 };

/* A static HDF5 brings no library to tell by, so a child hands it a communicator. A login node may
 * not let MPI start, which proves nothing. */
static void try_static_hdf5(void)
{
    int ends[2];
    if (fflush(stdout) != 0 || pipe(ends) != 0)
        return;
    if (fork() == 0) {
        alarm(MOST_SECONDS);
        dup2(STDERR_FILENO, STDOUT_FILENO);
        if (MPI_Init(NULL, NULL) != MPI_SUCCESS || write(ends[1], "n", 1) != 1)
            _exit(1);
        if (H5Pset_fapl_mpio(H5Pcreate(H5P_FILE_ACCESS), MPI_COMM_WORLD, MPI_INFO_NULL) < 0 ||
            write(ends[1], "y", 1) != 1)
            _exit(1);
        _exit(MPI_Finalize());
    }
    close(ends[1]);
    char started = 0, worked = 0;
    if (read(ends[0], &started, 1) == 1 && read(ends[0], &worked, 1) != 1)
        printf(", whose communicators it does not take");
    wait(NULL);
}
#endif

int main(void)
{
    int printed = 0, is_started = 0;
    MPI_Initialized(&is_started); /* so that the linker keeps the library */
    dl_iterate_phdr(print_if_mpi, &printed);
    if (!printed)
        printf("a static library");
#ifdef WITH_HDF5
    if (!dlsym(RTLD_NEXT, "H5open"))
        try_static_hdf5();
#endif
    return 0;
}
