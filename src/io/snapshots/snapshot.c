#include "src/io/snapshots/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "src/dg/storage.h"
#include "src/io/snapshots/exterior_file.h"
#include "src/io/snapshots/field_file.h"
#include "src/io/snapshots/outer_file.h"
#include "src/io/snapshots/tracer_group.h"
#include "src/problems/own/plugin.h"
#include "src/util/files/shared_file.h"

struct writing {
    const struct solution *solution;
    const struct archive *archive;
    struct header header;
    struct exterior_file sides;
    struct tracer_group tracers;
    int64_t exterior_checksum, field_checksums[MAX_MESH_FIELDS];
};

static bool lay_out(hid_t file, void *context)
{
    const struct writing *w = context;
    return header_write(file, &w->header, w->solution) && archive_write(w->archive, file) &&
           exterior_file_lay_out(file, &w->sides) && field_file_lay_out(file, w->solution) &&
           outer_file_lay_out(file, w->solution) && tracer_group_lay_out(file, &w->tracers);
}

static void fill_levels(int64_t done, int64_t count, void *rows, void *context)
{
    const struct mesh *mesh = &((const struct solution *)context)->domain.mesh;
    for (int64_t i = 0; i < count; i++)
        ((int32_t *)rows)[i] = (int32_t)mesh->leaves[done + i].level;
}

static void fill_indices(int64_t done, int64_t count, void *rows, void *context)
{
    const struct mesh *mesh = &((const struct solution *)context)->domain.mesh;
    const int64_t dimensions = mesh->grid.dimensions;
#pragma omp parallel for
    for (int64_t i = 0; i < count; i++) {
        int64_t index[MAX_DIMENSIONS];
        leaf_index(&mesh->grid, mesh->leaves[done + i], index);
        memcpy((int64_t *)rows + i * dimensions, index, (size_t)dimensions * sizeof *index);
    }
}

static void fill_coefficients(int64_t done, int64_t count, void *rows, void *context)
{
    const struct solution *solution = context;
    const struct layout layout = solution->domain.layout;
    const struct variables variables = header_variables(&solution->scheme);
    const int64_t modes = solution->scheme.basis.modes;
#pragma omp parallel for
    for (int64_t i = 0; i < count; i++) {
        double coefficients[MAX_ROWS * MAX_MODES];
        storage_get_cell(&solution->domain, solution->registers[0], done + i, coefficients);
        for (int v = 0; v < solution->scheme.variables; v++)
            memcpy((double *)rows + i * layout.cell_size + v * modes,
                   &coefficients[variables.row[v] * modes], (size_t)modes * sizeof *coefficients);
    }
}

static bool fill_cells(const struct h5_filler *filler, void *context)
{
    static slab_visitor *const fill[CELL_DATASETS] = {fill_levels, fill_indices, fill_coefficients};
    struct writing *w = context;
    const struct domain *domain = &w->solution->domain;
    const struct slabs slabs = {
        H5I_INVALID_HID,     filler,
        domain->mesh.first,  domain->mesh.count,
        (void *)w->solution, config_io_tuning(w->solution->config).round_bytes};
    for (enum cell_dataset d = 0; d < CELL_DATASETS; d++) {
        w->header.checksum[d] = slabs_write(slabs, slabs_of_cells(&w->header, d), fill[d]);
        if (w->header.checksum[d] < 0)
            return false;
    }
    w->exterior_checksum = exterior_file_fill(filler, &w->sides, domain, slabs.bytes);
    return w->exterior_checksum >= 0 && field_file_fill(filler, w->solution, w->field_checksums) &&
           outer_file_fill(filler, w->solution) && tracer_group_fill(filler, &w->tracers);
}

static bool write_checksums(hid_t file, void *context)
{
    const struct writing *w = context;
    bool written = w->sides.dataset.rows == 0 ||
                   h5_write_attribute(file, w->sides.dataset.name, "crc32", H5T_NATIVE_INT64, 0,
                                      &w->exterior_checksum);
    for (enum cell_dataset d = 0; d < CELL_DATASETS; d++)
        written &= h5_write_attribute(file, CELL_DATASET_NAMES[d], "crc32", H5T_NATIVE_INT64, 0,
                                      &w->header.checksum[d]);
    return written && field_file_seal(file, w->solution, w->field_checksums) &&
           outer_file_seal(file, w->solution) && tracer_group_seal(file, &w->tracers);
}

bool snapshot_write(const struct solution *solution, struct swarm *tracers, struct archive *archive,
                    const char *path, struct error *error)
{
    archive_integers(archive, "fixed_sides", &(int64_t){solution->setup.fingerprint}, 1);
    if (*solution->config->problem.library) {
        struct plugin_marks marks = plugin_marks(&solution->setup, solution->now.time);
        archive_reals(archive, "boundary_marks", marks.boundary, GAS_NUMBERS);
        archive_reals(archive, "source_marks", marks.source, GAS_NUMBERS);
    }
    struct writing w = {.solution = solution,
                        .archive = archive,
                        .header = header_of(solution),
                        .sides = exterior_file_plan(&solution->domain)};
    w.tracers = tracer_group_plan(tracers, solution);
    char *parameters = config_text(solution->config);
    int64_t bytes = (int64_t)strlen(parameters) + archive->numbers.count * (int64_t)sizeof(double) +
                    w.sides.dataset.rows * w.sides.dataset.row_bytes + field_file_bytes(solution) +
                    outer_file_bytes(solution) + w.tracers.bytes;
    free(parameters);
    for (enum cell_dataset d = 0; d < CELL_DATASETS; d++)
        bytes += solution->domain.mesh.total * slabs_of_cells(&w.header, d).row_bytes;
    const struct shared_file content = {
        bytes, lay_out, fill_cells, write_checksums, &w, config_io_tuning(solution->config)};
    const bool is_written = shared_file_write(content, path, error);
    tracer_group_free(&w.tracers);
    return is_written;
}
