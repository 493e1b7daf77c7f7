#include "src/diagnostics/memory_estimate.h"

#include "kernels/cooling.h"
#include "src/dg/storage.h"
#include "src/params/sections/courant.h"
#include "src/params/sections/grids.h"
#include "src/params/sections/scheme.h"
#include "src/params/statistics.h"
#include "src/physics/self_gravity/footprint.h"
#include "src/physics/tracers/tracers.h"
#include "src/time/integrator.h"
#include "src/util/comm.h"
#include "src/util/delivery.h"
#include "src/util/exact_sum.h"
#include "src/util/machine/machine.h"
#include "src/util/pencils.h"

/* The code and the small buffers that a run touches after MPI has started, most of them HDF5's. */
#define PROGRAM_GROWTH 8e6

/* The surface of a stretch of the curve, over that of the brick that it would be if it were cut
 * well. */
#define RAGGEDNESS 1.4

/* For each remote face, the records of the blocks' own scratch space. */
enum { WAITING_RECORDS = 3 };

enum { BYTES_PER_BIN = 32, BYTES_PER_PRINTED_BIN = 150 };

int64_t estimate_bytes_per_cell(const struct config *config)
{
    struct scheme scheme;
    settings_scheme(config, &scheme);
    const int64_t registers = integrator_registers(config, false);
    const int64_t patterns = 2 * (int64_t)scheme.basis.dimensions * scheme.basis.modes +
                             (config_confines_driving(config) ? scheme.basis.points : 0);
    return storage_bytes(&scheme, registers * scheme_cell_size(&scheme)) +
           (config_is_driven(config) ? patterns * (int64_t)sizeof(float) : 0) +
           (config_dissipates(config) ? HEATINGS * (int64_t)sizeof(double) : 0) +
           (config_cools(config) ? storage_bytes(&scheme, cooling_head_start_size(&scheme)) : 0) +
           (config->problem.formula[FORMULA_GRAVITY] ? storage_bytes(&scheme, patterns / 2) : 0) +
           self_gravity_bytes_per_cell(config) +
           (config->tracers.count > 0 ? tracers_bytes_per_cell(config->grid.dimensions) : 0) +
           domain_bytes_per_cell(config->grid.dimensions) *
               (courant_local_fraction(config) > 0.0 ? 2 : 1);
}

/* Cuts the box in half as the curve does, until a part is no larger than a rank's share. Counts
 * the faces of that part that meet another rank or a boundary of the box. */
static double ghosts_of_share(const struct grid *grid, int ranks)
{
    double side[MAX_DIMENSIONS] = {1.0, 1.0, 1.0}, ghosts = 0.0;
    int64_t parts = 1;
    bool is_ragged = (ranks & (ranks - 1)) != 0;
    for (int axis = 0; axis < grid->dimensions; axis++) {
        side[axis] = (double)grid->cells[axis];
        is_ragged |= ranks > 1 && (grid->cells[axis] & (grid->cells[axis] - 1)) != 0;
    }
    for (; parts < ranks; parts *= 2) {
        int longest = 0;
        for (int axis = 1; axis < grid->dimensions; axis++)
            longest = side[axis] >= side[longest] ? axis : longest;
        side[longest] /= 2.0;
    }
    for (int axis = 0; axis < grid->dimensions; axis++)
        if (side[axis] < (double)grid->cells[axis] ||
            grid->boundary[2 * (ptrdiff_t)axis] != BOUNDARY_PERIODIC)
            ghosts += 2.0 * side[0] * side[1] * side[2] / side[axis];
    return ghosts * pow((double)parts / ranks, 1.0 - 1.0 / grid->dimensions) *
           (is_ragged ? RAGGEDNESS : 1.0);
}

/* Beyond a boundary of the box, a ghost is a whole cell. Another rank's is a trace in a message
 * each way, and a few records that wait for it. */
static double bytes_per_ghost(const struct scheme *scheme, int ranks)
{
    const int64_t traces = 2 * (int64_t)scheme_halo_buffer_size(scheme);
    if (ranks == 1)
        return (double)storage_bytes(scheme,
                                     (1 + (int64_t)scheme->diffuses) * scheme_cell_size(scheme));
    return (double)(storage_bytes(scheme, traces + WAITING_RECORDS *
                                                       (int64_t)scheme_record_stride(scheme)) +
                    (int64_t)sizeof(struct link));
}

static struct pencils pencils_of(const struct config *config, int ranks)
{
    int64_t points[MAX_DIMENSIONS] = {1, 1, 1};
    for (int axis = 0; axis < config->grid.dimensions; axis++)
        points[axis] = config->grid.cells[axis] * config_spectrum_samples(config);
    return pencils_over(points, ranks);
}

static double bytes_of_pencil(const struct pencils *pencils)
{
    double most = 0.0;
    for (enum pencil_kind kind = PENCIL_X; kind <= PENCIL_Z; kind++) {
        const struct pencil pencil = pencils_share(pencils, kind, 0);
        most = fmax(most, (double)pencil.size[0] * (double)pencil.size[1] * (double)pencil.size[2]);
    }
    return 2.0 * sizeof(double) * most;
}

/* Two components of a vector fill a pencil each, while the third is made. Its transform takes two
 * more, and its sampling one, with a copy of each cell for each pencil that it reaches. */
static double bytes_of_spectrum(const struct config *config, double own_cells, int ranks)
{
    const struct pencils pencils = pencils_of(config, ranks);
    const int64_t *points = pencils.points;
    const double inner_cuts = (double)config_spectrum_samples(config) - 1.0;
    const double copies = own_cells *
                          (1.0 + inner_cuts * (double)(pencils.columns - 1) / (double)points[1]) *
                          (1.0 + inner_cuts * (double)(pencils.rows - 1) / (double)points[2]);
    const double halo_buffer =
        sizeof(struct leaf) +
        sizeof(double) * (double)MODE_COUNT(config->grid.dimensions, (int)config->scheme.order);
    const double pencil = bytes_of_pencil(&pencils);
    return 3.0 * pencil + fmax(pencil, copies * halo_buffer) + copies * 2.0 * sizeof(int64_t);
}

/* Each thread has its own, and a reduction takes a copy. */
static double bytes_of_shells(const struct config *config, int ranks)
{
    const struct grid *grid = &config->grid;
    const int64_t longest = llround(grid_longest_side(grid) / grid->base_size);
    return (double)shells_of_points(longest * config_spectrum_samples(config), grid->dimensions) *
           sizeof(struct exact_sum) * (machine_threads() + (ranks > 1));
}

/* The tables are made in turn. Each thread has its own sums, a reduction takes a copy, and the
 * first rank prints them to a text that grows by doubling. */
static double bytes_of_statistics(const struct config *config, int ranks)
{
    const struct statistics_size size = statistics_size(config);
    const double copies = machine_threads() + (ranks > 1);
    const double bins = size.histogram_rows + size.joint_rows;
    const double sums = fmax(2.0 * size.profile_fields * size.most_layers,
                             size.separations * (STRUCTURE_ORDERS + 1));
    return fmax(bins * (BYTES_PER_BIN * copies + 2.0 * BYTES_PER_PRINTED_BIN),
                sums * sizeof(struct exact_sum) * copies);
}

/* One tile, and those of a rank's cells that lie beneath the tiles of one round. */
static double bytes_of_grid(const struct config *config, struct sampling sampling,
                            const struct scheme *scheme, double cells, double own_cells, int ranks)
{
    const struct raster raster = sampling_raster(config, &sampling);
    const double samples = (double)window_size(raster_whole(&raster));
    for (int a = 0; a < raster.dimensions; a++)
        cells *=
            fmax(1.0, raster.axis[a].end - raster.axis[a].start) / (double)config->grid.cells[a];
    const double tiles = fmax(ceil((samples + CELL_ROOM * cells) / TILE_ROOM), ranks);
    const int fields =
        GAS_STATE_NUMBERS + scheme->scalars + 2 * __builtin_popcount(sampling.fields);
    const int curls =
        extras_have(sampling.fields, EXTRA_VORTICITY) + extras_have(sampling.fields, EXTRA_CURRENT);
    const int further_rows = 3 * curls + extras_have(sampling.fields, EXTRA_POTENTIAL);
    const int coefficients = scheme_cell_size(scheme) + further_rows * scheme->basis.modes;
    return sizeof(double) *
           (samples / tiles * fields + fmin(own_cells, cells / tiles * ranks) * coefficients);
}

/* Each tracer's datasets and two places in an order, and its position twice more while that is
 * sorted. The room that a tracer has for sorts is free meanwhile. */
static double bytes_of_tracer_file(const struct config *config, double tracers)
{
    const int words = 3 + 3 * config->grid.dimensions + config_has_sinks(config) +
                      statistics_listing(config, LIST_TRACERS).count;
    const double bytes = (double)sizeof(struct tracer) + words * (double)sizeof(double);
    return tracers * fmax(bytes - BYTES_PER_TRACER, 0.0);
}

struct rank_memory estimate_fullest_rank(const struct config *config, double cells, int ranks)
{
    const struct grid *grid = &config->grid;
    struct scheme scheme;
    settings_scheme(config, &scheme);
    const double allowed = grid->levels > 0 && ranks > 1 ? config->amr.imbalance : 0.0;
    const double own = fmin(cells, cells / ranks * (1.0 + allowed) + MAX_LANES);
    const double ghosts = ghosts_of_share(grid, ranks) *
                          pow(cells / (double)grid_base_count(grid), 1.0 - 1.0 / grid->dimensions);
    const double portion = ranks > 1 ? DELIVERY_PORTION_BYTES : 0.0;
    struct rank_memory memory = {.program = (double)machine_memory_at_start() + PROGRAM_GROWTH,
                                 .mesh = own * (double)estimate_bytes_per_cell(config) +
                                         ghosts * bytes_per_ghost(&scheme, ranks) +
                                         self_gravity_fixed_bytes(config) / ranks +
                                         (double)ranks * sizeof(uint64_t),
                                 .snapshot = fmin(own * scheme_cell_size(&scheme) * sizeof(double),
                                                  (double)config_io_tuning(config).round_bytes)};
    memory.tracers = (double)config->tracers.count / ranks * BYTES_PER_TRACER;
    memory.tracer_file = bytes_of_tracer_file(config, (double)config->tracers.count / ranks);
    if (config_has_spectra(config))
        memory.spectrum =
            bytes_of_spectrum(config, own, ranks) + bytes_of_shells(config, ranks) + portion;
    if (config_has_statistics(config))
        memory.statistics = bytes_of_statistics(config, ranks);
    for (int stream = 0; stream <= config->named_grid_count; stream++) {
        const struct sampling sampling = config_sampling(config, stream);
        if (sampling.interval > 0.0)
            memory.grid = fmax(
                memory.grid, bytes_of_grid(config, sampling, &scheme, cells, own, ranks) + portion);
    }
    return memory;
}

double rank_memory_peak(struct rank_memory memory)
{
    return memory.program + memory.mesh + memory.tracers +
           fmax(fmax(fmax(memory.snapshot, memory.grid), memory.tracer_file),
                fmax(memory.spectrum, memory.statistics));
}

double estimate_bytes(const struct config *config, double cells)
{
    const double tracers = (double)config->tracers.count;
    return cells * (double)estimate_bytes_per_cell(config) + tracers * BYTES_PER_TRACER +
           bytes_of_tracer_file(config, tracers) + self_gravity_fixed_bytes(config) +
           (config_has_spectra(config) ? bytes_of_spectrum(config, cells, 1) : 0.0);
}

double estimate_least_cells(const struct config *config)
{
    const struct grid *grid = &config->grid;
    const double base = (double)grid_base_count(grid);
    if (config->amr.box_level <= 0)
        return base;
    double share = 1.0;
    for (int axis = 0; axis < grid->dimensions; axis++)
        share *= (fmin(config->amr.box_upper.value[axis], grid->upper[axis]) -
                  fmax(config->amr.box_lower.value[axis], grid->lower[axis])) /
                 (grid->upper[axis] - grid->lower[axis]);
    return base * (1.0 - share + ldexp(share, grid->dimensions * (int)config->amr.box_level));
}

/* Linux grants more memory than it has, so asking is no test. The program is left out, since the
 * ranks of a node share most of its pages. */
bool estimate_fits_in_memory(const struct config *config, double cells, struct error *error)
{
    const struct rank_memory memory = estimate_fullest_rank(config, cells, comm_size());
    const double available = machine_memory_per_rank();
    const struct {
        double bytes;
        const char *name, *key;
    } outputs[] = {
        {memory.spectrum, "the samples of a spectrum", "output.spectrum_samples"},
        {memory.statistics, "the sums of the statistics",
         "statistics.joint_bins or statistics.profile_layers"},
        {memory.snapshot, "the buffers of a snapshot", "machine.io_buffer"},
        {memory.grid, "the tiles of a grid",
         config->named_grid_count ? "grid.NAME.cells or output.grid_cells" : "output.grid_cells"}};
    if (memory.mesh > available)
        fail(error, STATUS_BAD_INPUT,
             "the mesh needs %.3g GB on each rank, but a rank has %.3g GB; lower mesh.cells%s or "
             "scheme.order, or use more nodes",
             memory.mesh / 1e9, available / 1e9,
             config->amr.box_level > 0 ? ", amr.box_level" : "");
    if (memory.mesh + memory.tracers + memory.tracer_file > available)
        fail(error, STATUS_BAD_INPUT,
             "the tracers need %.3g GB on each rank beside the mesh's %.3g GB, but a rank has %.3g "
             "GB; lower tracers.count, or use more nodes",
             (memory.tracers + memory.tracer_file) / 1e9, memory.mesh / 1e9, available / 1e9);
    for (int n = 0; n < COUNT_OF(outputs); n++)
        if (memory.mesh + memory.tracers + outputs[n].bytes > available)
            fail(error, STATUS_BAD_INPUT,
                 "%s need %.3g GB on the fullest rank beside the mesh's %.3g GB, but a rank has "
                 "%.3g GB; lower %s, or use more nodes",
                 outputs[n].name, outputs[n].bytes / 1e9, (memory.mesh + memory.tracers) / 1e9,
                 available / 1e9, outputs[n].key);
    return comm_agree(error);
}
