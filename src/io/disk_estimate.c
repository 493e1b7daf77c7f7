#include "src/io/disk_estimate.h"

#include "src/diagnostics/statistics/fields.h"
#include "src/diagnostics/statistics/pdf.h"
#include "src/params/sections/grids.h"
#include "src/params/statistics.h"
#include "src/physics/self_gravity/footprint.h"

/* Typical sizes of what does not grow with the mesh. */
enum { NUMBER_BYTES = 18, HISTORY_COLUMNS = 24, HDF5_BYTES = 16000, OTHER_BYTES = 4000 };

static double history_columns(const struct config *config)
{
    int count = HISTORY_COLUMNS + config->problem.integral_count;
    for (int face = 0; face < MAX_FACES; face++)
        count += config_counts_side(config, face) * (config->physics.eos == GAS_IDEAL ? 2 : 1);
    return count;
}

/* One at the start, one at the end, and at most one for each step. */
static double count_of(const struct config *config, enum stream stream, struct run_size size)
{
    const double interval = stream_interval(config, stream);
    if (stream == STREAM_SNAPSHOT  ? !config->output.snapshots
        : stream == STREAM_TRACERS ? config->tracers.count == 0
                                   : stream != STREAM_HISTORY && isnan(interval))
        return 0.0;
    if (size.duration == 0.0)
        return 1.0;
    const double due = isnan(interval) ? 1.0 : ceil(size.duration / interval * (1.0 - 1e-9));
    const bool shortens_steps = stream == STREAM_SNAPSHOT || stream >= STREAM_GRID;
    return 1.0 + (shortens_steps ? due : fmin(due, size.steps));
}

/* A dataset of a stripe or more starts on one. The others fit into the gaps that this leaves. */
static double bytes_of_file(const struct config *config, const double *datasets, int count)
{
    const struct io_tuning tuning = config_io_tuning(config);
    const double stripe = (double)io_alignment(&tuning);
    double packed = HDF5_BYTES, aligned = HDF5_BYTES;
    for (int n = 0; n < count; n++) {
        packed += datasets[n];
        if (datasets[n] >= stripe)
            aligned = ceil(aligned / stripe) * stripe + datasets[n];
    }
    return fmax(packed, aligned);
}

static double bytes_of_grid(const struct config *config, struct sampling sampling)
{
    const struct raster raster = sampling_raster(config, &sampling);
    double bytes = sampling.precision == PRECISION_SINGLE ? 4.0 : 8.0;
    for (int axis = 0; axis < raster.dimensions; axis++)
        bytes *= (double)raster.axis[axis].count;
    const struct fields fields = fields_with(config, sampling.fields);
    double datasets[FIELD_GROUPS] = {0};
    for (int group = 0; group < fields.groups; group++)
        datasets[group] = bytes * fields.group_size[group];
    return bytes_of_file(config, datasets, FIELD_GROUPS);
}

static double bytes_of_spectrum(const struct config *config)
{
    const struct grid *grid = &config->grid;
    const double shells = 0.5 * sqrt(grid->dimensions) * grid_longest_side(grid) / grid->base_size *
                          (double)config_spectrum_samples(config);
    return NUMBER_BYTES * (9.0 * shells + 4.0 * PDF_BINS);
}

/* Names and whole numbers count as parts of one number, and so do the zeros of empty bins. */
static double bytes_of_statistics(const struct config *config)
{
    const struct statistics_size size = statistics_size(config);
    const double moments = (2.0 * STRUCTURE_ORDERS + 1.0) * (1 + config->physics.magnetic);
    return NUMBER_BYTES * (4.5 * size.histogram_rows + 7.0 * size.joint_rows +
                           (2.0 * size.profile_fields + 2.0) * size.profile_rows +
                           (moments + 2.0) * size.separations) +
           (config_has_spectra(config) ? bytes_of_spectrum(config) : 0.0);
}

/* Inflow and outflow are taken to balance. */
static double bytes_of_tracers(const struct config *config)
{
    const double column = (double)config->tracers.count * sizeof(double);
    const int columns =
        2 + config_has_sinks(config) + statistics_listing(config, LIST_TRACERS).count;
    double datasets[3 + MAX_LISTED];
    for (int n = 0; n < columns; n++)
        datasets[n] = n == 1 ? column * config->grid.dimensions : column;
    return bytes_of_file(config, datasets, columns);
}

struct disk_estimate estimate_disk(const struct config *config, const struct scheme *scheme,
                                   struct run_size size)
{
    const double tracers = (double)config->tracers.count;
    const double snapshot[] = {size.cells * sizeof(int32_t),
                               size.cells * sizeof(int64_t) * config->grid.dimensions,
                               size.cells * sizeof(double) * scheme_cell_size(scheme),
                               self_gravity_saved_bytes(config, size.cells),
                               tracers > 0.0 ? size.cells * sizeof(int64_t) : 0.0,
                               tracers * sizeof(int64_t),
                               tracers * sizeof(double) * config->grid.dimensions};
    struct disk_estimate disk = {
        .bytes = {[STREAM_TRACERS] = bytes_of_tracers(config),
                  [STREAM_HISTORY] = NUMBER_BYTES * history_columns(config),
                  [STREAM_SPECTRUM] = bytes_of_statistics(config),
                  [STREAM_SNAPSHOT] = bytes_of_file(config, snapshot, COUNT_OF(snapshot))},
        .total = OTHER_BYTES};
    for (enum stream stream = 0; stream < STREAMS; stream++) {
        disk.count[stream] = count_of(config, stream, size);
        if (stream >= STREAM_GRID && disk.count[stream] > 0.0)
            disk.bytes[stream] = bytes_of_grid(config, stream_sampling(config, stream));
        disk.total += disk.count[stream] * disk.bytes[stream];
    }
    return disk;
}
