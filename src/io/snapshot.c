#include "src/io/snapshot.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/base/comm.h"
#include "src/base/text.h"
#include "src/io/files.h"
#include "src/io/force_file.h"
#include "src/io/slabs.h"

enum { METADATA_BYTES = 64 << 10 };

/* One rank lays the file out and claims its space, so that a full disk or a closed directory is
 * met here and not inside a collective call. */
static bool create_file(const struct solver *solver, const struct header *header, const char *path,
                        struct error *error)
{
    char *parameters = config_text(solver->config);
    int64_t bytes = (int64_t)strlen(parameters) + force_file_bytes(&solver->process);
    free(parameters);
    for (enum cell_dataset d = 0; d < CELL_DATASETS; d++)
        bytes += solver->domain.mesh.total * slabs_row_bytes(header, d);
    if (!files_reserve(path, bytes + METADATA_BYTES, error))
        return false;
    const hid_t file = h5_create(path);
    const bool created =
        header_write(file, header, solver) && force_file_write(file, &solver->process);
    if (H5Fclose(file) < 0 || !created)
        return fail(error, STATUS_FILE_ERROR, "cannot write %s: HDF5 could not create it", path);
    return files_reserve(path, 0, error); /* creating it gave the space back */
}

static void fill_levels(int64_t done, int64_t count, void *rows, void *context)
{
    const struct mesh *mesh = &((const struct solver *)context)->domain.mesh;
    for (int64_t i = 0; i < count; i++)
        ((int32_t *)rows)[i] = (int32_t)mesh->leaves[done + i].level;
}

static void fill_indices(int64_t done, int64_t count, void *rows, void *context)
{
    const struct mesh *mesh = &((const struct solver *)context)->domain.mesh;
    const int64_t dimensions = mesh->grid.dimensions;
#pragma omp parallel for
    for (int64_t i = 0; i < count; i++) {
        int64_t index[MAX_DIMENSIONS];
        leaf_index(&mesh->grid, mesh->leaves[done + i], index);
        memcpy((int64_t *)rows + i * dimensions, index, (size_t)dimensions * sizeof *index);
    }
}

static void fill_weights(int64_t done, int64_t count, void *rows, void *context)
{
    const struct solver *solver = context;
    const struct layout layout = solver->domain.layout;
    const struct variables variables = header_variables(&solver->scheme);
    const int64_t modes = solver->scheme.basis.modes;
#pragma omp parallel for
    for (int64_t i = 0; i < count; i++) {
        double weights[MAX_ROWS * MAX_MODES];
        layout_get_cell(layout, solver->registers[0], done + i, weights);
        for (int v = 0; v < solver->scheme.variables; v++)
            memcpy((double *)rows + i * layout.cell_size + v * modes,
                   &weights[variables.row[v] * modes], (size_t)modes * sizeof *weights);
    }
}

static bool fill_file(const struct solver *solver, const struct header *header, const char *path,
                      struct error *error)
{
    static slab_visitor *const fill[CELL_DATASETS] = {fill_levels, fill_indices, fill_weights};
    const struct mesh *mesh = &solver->domain.mesh;
    const hid_t file = h5_open_parallel(path, H5F_ACC_RDWR);
    if (file < 0)
        fail(error, STATUS_FILE_ERROR, "cannot write %s: MPI-IO could not open it on all ranks",
             path);
    if (!comm_agree(error))
        return false;
    const struct slabs slabs = {file, header, mesh->first, mesh->count, (void *)solver};
    bool written = true;
    for (enum cell_dataset d = 0; d < CELL_DATASETS; d++) {
        const int64_t checksum = slabs_write(slabs, d, fill[d]);
        written &= checksum >= 0;
        written &= h5_write_attribute(file, CELL_DATASET_NAMES[d], "crc32", H5T_NATIVE_INT64, 0,
                                      &checksum);
    }
    if (comm_size() > 1) /* each node's own cache must reach the disk */
        written &= H5Fflush(file, H5F_SCOPE_GLOBAL) >= 0;
    if (H5Fclose(file) < 0 || !written)
        fail(error, STATUS_FILE_ERROR, "cannot write %s: a parallel write failed", path);
    return comm_agree(error);
}

bool snapshot_write(const struct solver *solver, const struct streams *streams, const char *path,
                    struct error *error)
{
    const struct header header = header_of(solver, streams);
    char *unfinished = text_format("%s" UNFINISHED_ENDING, path);
    if (comm_is_root())
        create_file(solver, &header, unfinished, error);
    const bool whole = comm_agree(error) && fill_file(solver, &header, unfinished, error);
    if (comm_is_root() && !(whole && files_commit(unfinished, path, error)))
        unlink(unfinished);
    free(unfinished);
    return comm_agree(error);
}
