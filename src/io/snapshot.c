#include "src/io/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "src/io/force_file.h"
#include "src/io/shared_file.h"
#include "src/io/slabs.h"

struct writing {
    const struct solver *solver;
    struct header header;
};

static bool lay_out(hid_t file, void *context)
{
    const struct writing *w = context;
    return header_write(file, &w->header, w->solver) && force_file_write(file, &w->solver->process);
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

static bool fill_cells(hid_t file, void *context)
{
    static slab_visitor *const fill[CELL_DATASETS] = {fill_levels, fill_indices, fill_weights};
    const struct writing *w = context;
    const struct mesh *mesh = &w->solver->domain.mesh;
    const struct slabs slabs = {file, &w->header, mesh->first, mesh->count, (void *)w->solver};
    bool written = true;
    for (enum cell_dataset d = 0; d < CELL_DATASETS; d++) {
        const int64_t checksum = slabs_write(slabs, d, fill[d]);
        written &= checksum >= 0;
        written &= h5_write_attribute(file, CELL_DATASET_NAMES[d], "crc32", H5T_NATIVE_INT64, 0,
                                      &checksum);
    }
    return written;
}

bool snapshot_write(const struct solver *solver, const struct streams *streams, const char *path,
                    struct error *error)
{
    struct writing w = {solver, header_of(solver, streams)};
    char *parameters = config_text(solver->config);
    int64_t bytes = (int64_t)strlen(parameters) + force_file_bytes(&solver->process);
    free(parameters);
    for (enum cell_dataset d = 0; d < CELL_DATASETS; d++)
        bytes += solver->domain.mesh.total * slabs_row_bytes(&w.header, d);
    return shared_file_write((struct shared_file){bytes, lay_out, fill_cells, &w}, path, error);
}
