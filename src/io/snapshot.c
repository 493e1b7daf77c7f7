#include "src/io/snapshot.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/base/comm.h"
#include "src/base/text.h"
#include "src/io/files.h"
#include "src/io/h5.h"

/* A rank writes this much at a time, which bounds its buffer and keeps below MPI's 2 GiB. */
enum { SLAB_BYTES = 8 << 20, METADATA_BYTES = 64 << 10 };

static const char *const VARIABLE_NAMES[] = {"rho", "mom_x", "mom_y", "mom_z", "energy",
                                             "b_x", "b_y",   "b_z",   "psi"};
static const int ROW_OF_VARIABLE[] = {RHO, MOM_X, MOM_Y, MOM_Z, ENERGY, B_X, B_Y, B_Z, PSI};

static bool write_attributes(hid_t file, const struct solver *solver)
{
    const struct grid *grid = &solver->config->grid;
    const int version = SNAPSHOT_FORMAT_VERSION;
    return h5_write_attribute(file, "format_version", H5T_NATIVE_INT, 0, &version) &&
           h5_write_attribute(file, "time", H5T_NATIVE_DOUBLE, 0, &solver->time) &&
           h5_write_attribute(file, "step", H5T_NATIVE_INT64, 0, &solver->step) &&
           h5_write_attribute(file, "order", H5T_NATIVE_INT, 0, &solver->scheme.basis.order) &&
           h5_write_attribute(file, "cells", H5T_NATIVE_INT64, grid->dimensions, grid->cells) &&
           h5_write_attribute(file, "lower", H5T_NATIVE_DOUBLE, grid->dimensions, grid->lower) &&
           h5_write_attribute(file, "upper", H5T_NATIVE_DOUBLE, grid->dimensions, grid->upper) &&
           h5_write_names(file, "variables", solver->scheme.variables, VARIABLE_NAMES);
}

static bool create_datasets(hid_t file, const struct solver *solver)
{
    const struct basis *basis = &solver->scheme.basis;
    const hsize_t cells = (hsize_t)solver->domain.mesh.total;
    const hsize_t dimensions = (hsize_t)basis->dimensions;
    const hsize_t modes = (hsize_t)basis->modes;
    int degrees[MAX_MODES * MAX_DIMENSIONS];
    for (hsize_t m = 0; m < modes; m++)
        memcpy(&degrees[m * dimensions], basis->degree[m], dimensions * sizeof *degrees);
    char *parameters = config_text(solver->config);
    const bool created =
        h5_write_text(file, "parameters", parameters) &&
        h5_create_array(file, "modes", H5T_NATIVE_INT, 2, (hsize_t[]){modes, dimensions},
                        degrees) &&
        h5_create_array(file, "level", H5T_NATIVE_INT32, 1, &cells, NULL) &&
        h5_create_array(file, "index", H5T_NATIVE_INT64, 2, (hsize_t[]){cells, dimensions}, NULL) &&
        h5_create_array(file, "weights", H5T_NATIVE_DOUBLE, 3,
                        (hsize_t[]){cells, (hsize_t)solver->scheme.variables, modes}, NULL);
    free(parameters);
    return created;
}

/* One rank lays the file out and claims its space, so that a full disk or a closed directory is
 * met here and not inside a collective call. */
static bool create_file(const struct solver *solver, const char *path, struct error *error)
{
    const int64_t cell_bytes = (int64_t)sizeof(double) * (scheme_cell_size(&solver->scheme) +
                                                          solver->scheme.basis.dimensions) +
                               (int64_t)sizeof(int32_t);
    const int64_t data_bytes = solver->domain.mesh.total * cell_bytes;
    if (!files_reserve(path, data_bytes + METADATA_BYTES, error))
        return false;
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    const bool created = write_attributes(file, solver) && create_datasets(file, solver);
    if (H5Fclose(file) < 0 || !created)
        return fail(error, STATUS_FILE_ERROR, "cannot write %s: HDF5 could not create it", path);
    return files_reserve(path, data_bytes, error); /* creating it gave the space back */
}

struct slab {
    int32_t *level;
    int64_t *index;
    double *weights;
};

static void fill_slab(const struct solver *solver, int64_t first, int64_t count, struct slab slab)
{
    const struct domain *domain = &solver->domain;
    const int64_t dimensions = domain->mesh.grid.dimensions;
    const int64_t modes = solver->scheme.basis.modes;
#pragma omp parallel for
    for (int64_t i = 0; i < count; i++) {
        const struct leaf leaf = domain->mesh.leaves[first + i];
        int64_t index[MAX_DIMENSIONS];
        leaf_index(&domain->mesh.grid, leaf, index);
        slab.level[i] = (int32_t)leaf.level;
        memcpy(&slab.index[i * dimensions], index, (size_t)dimensions * sizeof *index);
        double weights[MAX_ROWS * MAX_MODES];
        layout_get_cell(domain->layout, solver->registers[0], first + i, weights);
        for (int v = 0; v < solver->scheme.variables; v++)
            memcpy(&slab.weights[i * domain->layout.cell_size + v * modes],
                   &weights[ROW_OF_VARIABLE[v] * modes], (size_t)modes * sizeof *weights);
    }
}

/* Every rank makes every collective call, whatever failed before and even with no cells left. */
static bool write_cells(hid_t file, const struct solver *solver)
{
    const struct mesh *mesh = &solver->domain.mesh;
    const int64_t cell_size = solver->domain.layout.cell_size;
    const int64_t most = comm_max(mesh->count);
    const int64_t limit = SLAB_BYTES / (cell_size * (int64_t)sizeof(double));
    const int64_t size = most < limit ? most : limit;
    const struct slab slab = {allocate(size, sizeof(int32_t)),
                              allocate(size * MAX_DIMENSIONS, sizeof(int64_t)),
                              allocate(size * cell_size, sizeof(double))};
    bool written = true;
    for (int64_t first = 0; first < most; first += size) {
        const int64_t remaining = first < mesh->count ? mesh->count - first : 0;
        const int64_t count = remaining < size ? remaining : size;
        const int64_t row = mesh->first + first;
        fill_slab(solver, first, count, slab);
        written &= h5_write_rows(file, "level", H5T_NATIVE_INT32, row, count, slab.level);
        written &= h5_write_rows(file, "index", H5T_NATIVE_INT64, row, count, slab.index);
        written &= h5_write_rows(file, "weights", H5T_NATIVE_DOUBLE, row, count, slab.weights);
    }
    free(slab.level);
    free(slab.index);
    free(slab.weights);
    return written;
}

static bool fill_file(const struct solver *solver, const char *path, struct error *error)
{
    const hid_t file = h5_open_parallel(path, H5F_ACC_RDWR);
    if (file < 0)
        fail(error, STATUS_FILE_ERROR, "cannot write %s: MPI-IO could not open it on all ranks",
             path);
    if (!comm_agree(error))
        return false;
    const bool written = write_cells(file, solver);
    if (H5Fclose(file) < 0 || !written)
        fail(error, STATUS_FILE_ERROR, "cannot write %s: a parallel write failed", path);
    return comm_agree(error);
}

bool snapshot_write(const struct solver *solver, const char *path, struct error *error)
{
    char *unfinished = text_format("%s" UNFINISHED_ENDING, path);
    h5_start();
    if (comm_is_root())
        create_file(solver, unfinished, error);
    const bool whole = comm_agree(error) && fill_file(solver, unfinished, error);
    if (comm_is_root() && !(whole && files_commit(unfinished, path, error)))
        unlink(unfinished);
    free(unfinished);
    return comm_agree(error);
}
