#include "src/app/forecast/limits.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include "src/app/forecast/forecast.h"
#include "src/app/log/amounts.h"
#include "src/io/results.h"
#include "src/params/named_grids.h"
#include "src/util/comm.h"

#define MOST_STEPS 1e10
#define MOST_OUTPUTS 1e6 /* of one stream */

static struct grid_key_name interval_key(const struct config *config, enum stream stream)
{
    if (stream >= STREAM_GRID)
        return grid_key_name(stream_sampling(config, stream).name, GRID_INTERVAL);
    if (stream == STREAM_TRACERS)
        return (struct grid_key_name){"tracers.interval"};
    return stream == STREAM_SNAPSHOT    ? (struct grid_key_name){"output.snapshot_interval"}
           : stream == STREAM_HISTORY   ? (struct grid_key_name){"output.history_interval"}
           : config_has_spectra(config) ? (struct grid_key_name){"output.spectrum_interval"}
                                        : (struct grid_key_name){"statistics.interval"};
}

static double bytes_to_be_deleted(const struct config *config)
{
    const result_list results =
        config->output.overwrite ? results_in(config->output.directory) : (result_list){0};
    double bytes = 0.0;
    for (int64_t n = 0; n < results.count; n++) {
        char *path = result_path(config->output.directory, results.items[n]);
        struct stat status;
        bytes += lstat(path, &status) == 0 ? (double)status.st_size : 0.0;
        free(path);
    }
    free(results.items);
    return bytes;
}

/* Where the directory is, or will be. Some file systems do not tell. */
static double free_bytes(const struct config *config)
{
    char *copy = copy_text(config->output.directory), *path = copy;
    struct statvfs disk = {0};
    while (statvfs(path, &disk) != 0 && strcmp(path, ".") != 0 && strcmp(path, "/") != 0)
        path = dirname(path);
    free(copy);
    return disk.f_blocks > 0
               ? (double)disk.f_bavail * (double)disk.f_frsize + bytes_to_be_deleted(config)
               : INFINITY;
}

static void check_disk(const struct config *config, const struct disk_estimate *disk, bool is_here,
                       struct error *error)
{
    const bool is_given = !isnan(config->output.disk_limit);
    const double room = is_given  ? 1e9 * config->output.disk_limit
                        : is_here ? free_bytes(config)
                                  : INFINITY;
    enum stream largest = STREAM_HISTORY;
    for (enum stream s = 0; s < STREAMS; s++)
        if (disk->count[s] * disk->bytes[s] > disk->count[largest] * disk->bytes[largest])
            largest = s;
    char needed[SHORT_TEXT], given[SHORT_TEXT];
    if (disk->total > room)
        fail(error, STATUS_BAD_INPUT, "the outputs need %s, but %s %s; lengthen %s, or %s",
             format_bytes(disk->total, needed),
             is_given ? "output.disk_limit allows" : "the disk of output.directory has",
             format_bytes(room, given), interval_key(config, largest).text,
             is_given ? "raise the limit" : "set output.disk_limit if you will make room");
}

static bool check(const struct solution *solution, struct run_mark from, bool is_here,
                  struct error *error)
{
    const struct config *config = solution->config;
    const char *cause = NULL;
    const struct step_estimate fewest = {.from = from,
                                         .steps = estimate_fewest_steps(solution, from, &cause)};
    const struct forecast forecast = forecast_of(solution, &fewest);
    const struct disk_estimate *disk = &forecast.disk[0];
    for (enum stream s = 0; s < STREAMS; s++)
        if (s != STREAM_HISTORY && disk->count[s] > MOST_OUTPUTS + 1.0)
            fail(error, STATUS_BAD_INPUT,
                 "%s = %g gives %.3g outputs, and the limit is %g; lengthen it, or shorten the run",
                 interval_key(config, s).text, stream_interval(config, s), disk->count[s],
                 MOST_OUTPUTS);
    if (forecast.size[0].steps > MOST_STEPS)
        fail(error, STATUS_BAD_INPUT,
             "because of %s, time.end = %g needs %.3g steps or more, and the limit is %g; check "
             "the units, or set time.max_steps",
             forecast.size[0].steps > ldexp(fewest.steps, config->grid.levels)
                 ? "the outputs' intervals"
                 : cause,
             config->time.end, forecast.size[0].steps, MOST_STEPS);
    if (comm_is_root())
        check_disk(config, disk, is_here, error);
    return comm_agree(error);
}

bool limits_allow(const struct solution *solution, struct run_mark from, struct error *error)
{
    return check(solution, from, true, error);
}

bool limits_allow_anywhere(const struct solution *solution, struct run_mark from,
                           struct error *error)
{
    return check(solution, from, false, error);
}
