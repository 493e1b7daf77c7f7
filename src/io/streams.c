#include "src/io/streams.h"

double stream_interval(const struct config *config, enum stream stream)
{
    if (stream >= STREAM_GRID)
        return stream_sampling(config, stream).interval;
    if (stream == STREAM_TRACERS && config->tracers.count > 0)
        return isnan(config->tracers.interval) ? config->output.snapshot_interval
                                               : config->tracers.interval;
    const double intervals[STREAMS] = {[STREAM_TRACERS] = NAN,
                                       [STREAM_HISTORY] = config->output.history_interval,
                                       [STREAM_SPECTRUM] = config_statistics_interval(config),
                                       [STREAM_SNAPSHOT] = config->output.snapshot_interval};
    return intervals[stream];
}

/* They are saved up to the last that has written anything. */
static void archive_named_grids(struct streams *streams, struct archive *archive)
{
    int64_t used = 0;
    for (int n = 0; n < MAX_NAMED_GRIDS; n++) {
        if (archive->is_loading)
            streams->step[STREAM_NAMED_GRID + n] = -1;
        else if (streams->count[STREAM_NAMED_GRID + n] > 0)
            used = n + 1;
    }
    if (archive->is_loading ? !archive_has(archive, "named_grids") : used == 0)
        return;
    archive_integers(archive, "named_grids", &used, 1);
    if (!archive_expect(archive, used > 0 && used <= MAX_NAMED_GRIDS))
        return;
    archive_integers(archive, "named_grid_count", streams->count + STREAM_NAMED_GRID, used);
    archive_integers(archive, "named_grid_step", streams->step + STREAM_NAMED_GRID, used);
    archive_reals(archive, "named_grid_time", streams->time + STREAM_NAMED_GRID, used);
}

static void archive_tracers(struct streams *streams, struct archive *archive)
{
    if (archive->is_loading ? !archive_has(archive, "tracer_file_count")
                            : streams->count[STREAM_TRACERS] == 0) {
        streams->step[STREAM_TRACERS] = -1;
        return;
    }
    archive_integers(archive, "tracer_file_count", &streams->count[STREAM_TRACERS], 1);
    archive_integers(archive, "tracer_file_step", &streams->step[STREAM_TRACERS], 1);
    archive_reals(archive, "tracer_file_time", &streams->time[STREAM_TRACERS], 1);
}

void streams_archive(struct streams *streams, double time, int64_t step, struct archive *archive)
{
    const int64_t count = STREAM_GRID - STREAM_HISTORY;
    archive_integers(archive, "output_count", streams->count + STREAM_HISTORY, count);
    archive_integers(archive, "output_step", streams->step + STREAM_HISTORY, count);
    archive_reals(archive, "output_time", streams->time + STREAM_HISTORY, count);
    archive_tracers(streams, archive);
    if (archive_has(archive, "grid_count")) {
        archive_integers(archive, "grid_count", &streams->count[STREAM_GRID], 1);
        archive_integers(archive, "grid_step", &streams->step[STREAM_GRID], 1);
        archive_reals(archive, "grid_time", &streams->time[STREAM_GRID], 1);
    } else {
        streams->step[STREAM_GRID] = -1;
    }
    archive_named_grids(streams, archive);
    for (int s = 0; s < STREAMS; s++)
        archive_expect(archive, is_possible_count(streams->count[s]) && streams->step[s] >= -1 &&
                                    streams->step[s] <= step &&
                                    is_possible_amount(streams->time[s]) &&
                                    streams->time[s] <= time);
}
