#include "src/io/snapshots/restore.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "src/amr/cell_cost.h"
#include "src/amr/upsample.h"
#include "src/dg/storage.h"
#include "src/diagnostics/memory_estimate.h"
#include "src/io/snapshots/exterior_file.h"
#include "src/io/snapshots/validate.h"
#include "src/params/sections/migration.h"
#include "src/params/sections/resume_overrides.h"
#include "src/params/sections/scheme.h"
#include "src/problems/boundaries.h"
#include "src/problems/own/plugin.h"
#include "src/util/comm.h"

/* The levels and indices of half a million cells; the coefficients have machine.io_buffer. */
enum { MESH_SLAB_BYTES = 16 * MEBIBYTE };

static bool refuse_damage(const struct source *source, const char *fault, struct error *error)
{
    if (fault)
        fail(error, STATUS_FILE_ERROR, "%s is damaged: %s", source->path, fault);
    return comm_agree(error);
}

bool restore_open(struct source *source, const char *path, struct error *error)
{
    *source = (struct source){.path = path};
    char *parameters = NULL;
    if (comm_is_root())
        header_read(path, &source->header, &parameters, &source->archive, error);
    const bool is_read = comm_agree(error);
    comm_share(&source->header, sizeof source->header);
    if (is_read) {
        archive_share(&source->archive);
        parameters = comm_share_text(parameters);
        if (migration_read_stored(&source->config, path, parameters, error))
            refuse_damage(source, validate_header(&source->header, &source->config), error);
    }
    free(parameters);
    return !failed(error);
}

void restore_close(struct source *source)
{
    config_free(&source->config);
    archive_free(&source->archive);
}

bool restore_is_as_written(const struct source *source)
{
    return source->header.has_restart && source->header.checksum[CELL_COEFFICIENTS] >= 0;
}

bool restore_projects(const struct source *source, const struct config *config)
{
    return resume_doublings(config, &source->config) > 0 ||
           config->scheme.order != source->config.scheme.order ||
           config->scheme.divergence != source->config.scheme.divergence;
}

static bool read_checked(const struct source *source, struct slabs slabs, enum cell_dataset dataset,
                         slab_visitor *use, struct error *error)
{
    const char *name = CELL_DATASET_NAMES[dataset];
    const int64_t expected = source->header.checksum[dataset];
    const int64_t found = slabs_read(slabs, slabs_of_cells(&source->header, dataset), use);
    if (found < 0)
        return fail(error, STATUS_FILE_ERROR, "%s is damaged: cannot read its %s", source->path,
                    name);
    return expected < 0 || found == expected ||
           fail(error, STATUS_FILE_ERROR,
                "%s is damaged: its %s fail their checksum; if you changed them yourself, delete "
                "their attribute crc32",
                source->path, dataset == CELL_COEFFICIENTS ? name : "levels or indices");
}

struct leaf_reading {
    const struct grid *grid;
    int32_t *levels;
    struct leaf *leaves;
    const char *fault;
};

static void keep_levels(int64_t done, int64_t count, void *rows, void *context)
{
    memcpy(((struct leaf_reading *)context)->levels + done, rows, (size_t)count * sizeof(int32_t));
}

static void make_leaves(int64_t done, int64_t count, void *rows, void *context)
{
    struct leaf_reading *r = context;
    if (!r->fault)
        r->fault = validate_leaves(r->grid, r->levels + done, rows, count, r->leaves + done);
}

/* The file's own mesh, with the rows from `first` to `end` on this rank. */
static bool read_mesh(hid_t file, const struct source *source, int64_t first, int64_t end,
                      struct mesh *mesh, struct error *error)
{
    struct leaf_reading r = {&source->config.grid, allocate(end - first, sizeof(int32_t)),
                             allocate(end - first, sizeof(struct leaf)), NULL};
    const struct slabs slabs = {file, NULL, first, end - first, &r, MESH_SLAB_BYTES};
    const bool is_read = read_checked(source, slabs, CELL_LEVEL, keep_levels, error) &&
                         read_checked(source, slabs, CELL_INDEX, make_leaves, error) &&
                         refuse_damage(source, r.fault, error);
    free(r.levels);
    mesh_init(mesh, r.grid, r.leaves, end - first);
    return is_read;
}

/* Reads equal shares first, to find the cuts that even the cost and divide no family. */
static bool read_shared_mesh(hid_t file, const struct source *source, struct mesh *mesh,
                             struct error *error)
{
    const int64_t total = source->header.shape[CELL_LEVEL].size[0];
    const int rank = comm_rank();
    if (!read_mesh(file, source, mesh_share_start(total, rank, comm_size()),
                   mesh_share_start(total, rank + 1, comm_size()), mesh, error) ||
        !refuse_damage(source, validate_tree(mesh), error))
        return false;
    struct partition partition;
    cell_cost_partition(&partition, mesh);
    mesh_free(mesh);
    read_mesh(file, source, partition.share.first, partition.share.first + partition.share.count,
              mesh, error);
    partition_free(&partition);
    return !failed(error);
}

static bool check_limits(const struct config *config, const struct mesh *stored, int doublings,
                         struct error *error)
{
    int64_t finest = 0;
    for (int64_t n = 0; n < stored->count; n++)
        finest = stored->leaves[n].level > finest ? stored->leaves[n].level : finest;
    finest = comm_max(finest);
    if (finest > config->grid.levels)
        return fail(error, STATUS_BAD_INPUT,
                    "command line: amr.levels cannot fall below %" PRId64
                    ", the mesh's finest level",
                    finest);
    const int64_t total = stored->total << stored->grid.dimensions * doublings;
    return config->amr.max_cells < 0 || total <= config->amr.max_cells ||
           fail(error, STATUS_BAD_INPUT,
                "command line: amr.max_cells is below the %" PRId64 " cells of the resumed mesh",
                total);
}

struct weight_reading {
    struct solution *solution;
    struct scheme stored;
    int doublings;
};

/* A lower order's modes are the first of a higher one's. A variable that the file lacks is 0. */
static void place_cells(const struct weight_reading *r, int64_t done, int64_t count,
                        const double *rows)
{
    const struct scheme *scheme = &r->solution->scheme;
    const struct variables stored = header_variables(&r->stored);
    const struct variables wanted = header_variables(scheme);
    const int64_t modes = r->stored.basis.modes;
    const int64_t size = scheme_cell_size(scheme);
    double *cells = allocate(count * size, sizeof *cells);
    for (int from = 0; from < r->stored.variables; from++)
        for (int to = 0; to < scheme->variables; to++)
            for (int64_t i = 0, n = strcmp(stored.name[from], wanted.name[to]) ? 0 : count; i < n;
                 i++)
                memcpy(cells + i * size + (int64_t)wanted.row[to] * scheme->basis.modes,
                       rows + (i * r->stored.variables + from) * modes,
                       (size_t)modes * sizeof *cells);
    upsample_cells(&r->solution->domain, cells, count, done, r->doublings,
                   r->solution->registers[0]);
    free(cells);
}

/* A few cells at a time, so that the slab is not held twice. */
static void place_coefficients(int64_t done, int64_t count, void *rows, void *context)
{
    const struct weight_reading *r = context;
    const int64_t most = 2048;
    for (int64_t first = 0; first < count; first += most)
        place_cells(r, done + first, count - first < most ? count - first : most,
                    (const double *)rows + first * scheme_cell_size(&r->stored));
}

/* A run in single precision keeps its units. Any other file gives its scales, or its first cell. */
static void choose_units(hid_t file, struct solution *solution, struct source *source)
{
    struct archive *archive = &source->archive;
    double scales[2] = {1.0, 1.0}; /* the density and the speed */
    if (archive_has(archive, "units")) {
        archive_reals(archive, "units", scales, 2);
    } else if (source->header.has_restart) {
        archive_reals(archive, "density_scale", &scales[0], 1);
        archive_reals(archive, "pressure_scale", &scales[1], 1);
        scales[1] = sqrt(scales[1] / scales[0]);
    } else if (solution->scheme.is_single) {
        double coefficients[MAX_ROWS * MAX_MODES] = {0};
        const hid_t dataset = h5_open_together(file, CELL_DATASET_NAMES[CELL_COEFFICIENTS]);
        h5_read_rows(dataset, H5T_NATIVE_DOUBLE, 0, 1, coefficients);
        H5Dclose(dataset);
        const int64_t modes = source->header.shape[CELL_COEFFICIENTS].size[2];
        scales[0] = coefficients[RHO];
        scales[1] = sqrt(solution->scheme.equations.has_energy
                             ? coefficients[(MOM_Z + 1) * modes] / scales[0]
                             : solution->scheme.eos.sound_squared);
    }
    if (scales[0] > 0.0 && scales[1] > 0.0 &&
        isfinite(scales[0] * scales[1])) /* else it is damaged */
        solution_set_units(solution, scales[0], scales[1]);
}

static bool read_cells(hid_t file, struct solution *solution, const struct source *source,
                       struct error *error)
{
    const struct config *config = solution->config;
    struct weight_reading r = {.solution = solution,
                               .doublings = resume_doublings(config, &source->config)};
    settings_scheme(&source->config, &r.stored);
    scheme_set_dual_energy(&r.stored, header_has_dual_energy(&source->header));
    struct mesh stored = {0};
    if (read_shared_mesh(file, source, &stored, error) &&
        check_limits(config, &stored, r.doublings, error) &&
        solution_take_first_mesh(solution, upsample_mesh(&stored, &config->grid, r.doublings),
                                 error)) {
        const struct slabs slabs = {file,         NULL, stored.first,
                                    stored.count, &r,   config_io_tuning(config).round_bytes};
        read_checked(source, slabs, CELL_COEFFICIENTS, place_coefficients, error);
        storage_fill_last_batch(&solution->domain, solution->registers[0],
                                solution->domain.mesh.count);
    }
    mesh_free(&stored);
    return !failed(error);
}

static bool refuse_changed_plugin(const struct source *source, const char *library,
                                  const char *part, struct error *error)
{
    return fail(error, STATUS_BAD_INPUT,
                "%s has changed its %s since %s was written; put the old one back, or name the new "
                "one with problem.library=%s",
                library, part, source->path, library);
}

/* A plug-in's hooks may be changed on purpose, by naming it or through its constants. */
static bool check_hooks(const struct setup *setup, struct source *source, struct error *error)
{
    const struct problem_settings *problem = setup->settings;
    bool is_meant = problem->is_library_named;
    for (int c = 0; c < problem->constant_count; c++)
        is_meant |= problem->constants[c].is_overridden;
    if (is_meant || !setup->hooks.initial || !archive_has(&source->archive, "source_marks"))
        return true;
    const struct plugin_marks found = plugin_marks(setup, source->header.time);
    struct plugin_marks stored = found;
    archive_reals(&source->archive, "boundary_marks", stored.boundary, GAS_NUMBERS);
    archive_reals(&source->archive, "source_marks", stored.source, GAS_NUMBERS);
    const char *hook = plugin_changed_hook(&found, &stored);
    if (hook)
        refuse_changed_plugin(source, problem->library, hook, error);
    return comm_agree(error);
}

static bool check_fixed_boundaries(const struct setup *setup, struct source *source,
                                   struct error *error)
{
    const struct problem_settings *problem = setup->settings;
    const int64_t found = setup->fingerprint;
    int64_t stored = 0;
    if (archive_has(&source->archive, "fixed_sides"))
        archive_integers(&source->archive, "fixed_sides", &stored, 1);
    if (found == 0 || found == stored || problem->is_library_named)
        return true;
    if (stored == 0)
        comm_warn("%s does not record the state on its fixed sides; make sure that %s is unchanged",
                  source->path, *problem->file ? problem->file : problem->library);
    else if (*problem->library)
        refuse_changed_plugin(source, problem->library, "state on the fixed sides", error);
    else
        fail(error, STATUS_BAD_INPUT,
             "%s has changed on the fixed sides since %s was written; put the old file back, or "
             "name it with problem.file",
             problem->file, source->path);
    return !failed(error);
}

/* Scalars that the resume adds are left out of the comparison. */
static bool check_problem(const struct solution *solution, struct source *source,
                          struct error *error)
{
    struct setup setup = solution->setup;
    struct scheme scheme = solution->scheme;
    if (source->config.physics.scalars < scheme.scalars) {
        scheme.scalars = (int)source->config.physics.scalars;
        scheme_set_dual_energy(&scheme, scheme.has_dual_energy);
        setup.scheme = &scheme;
        setup.fingerprint = boundaries_fingerprint(&setup);
    }
    return check_fixed_boundaries(&setup, source, error) && check_hooks(&setup, source, error);
}

bool restore_cells(struct solution *solution, struct source *source, struct error *error)
{
    const struct config *config = solution->config;
    const double cells = ldexp((double)source->header.shape[CELL_LEVEL].size[0],
                               config->grid.dimensions * resume_doublings(config, &source->config));
    if (!check_problem(solution, source, error) ||
        !estimate_fits_in_memory(config, fmax(cells, estimate_least_cells(config)), error))
        return false;
    solution_set_clock(solution, source->header.time, source->header.step);
    const struct io_tuning tuning = config_io_tuning(config);
    const hid_t file = h5_open_parallel(source->path, &tuning);
    if (file < 0)
        fail(error, STATUS_FILE_ERROR, "cannot read %s: MPI-IO could not open it on all ranks%s",
             source->path, io_hints_advice(&tuning));
    if (!comm_agree(error))
        return false;
    choose_units(file, solution, source);
    if (read_cells(file, solution, source, error) && restore_is_as_written(source) &&
        !restore_projects(source, config) &&
        !exterior_file_read(file, &solution->domain, tuning.round_bytes))
        refuse_damage(source, "the memory of its open sides is corrupt", error);
    H5Fclose(file);
    return !failed(error);
}
