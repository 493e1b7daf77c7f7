/* The outputs that are written every so much simulated time. */
#pragma once

#include "src/params/config.h"
#include "src/util/files/archive.h"

/* Steps land on the times of those from the snapshots on. */
enum stream {
    STREAM_TRACERS,
    STREAM_HISTORY,
    STREAM_SPECTRUM,
    STREAM_SNAPSHOT,
    STREAM_GRID,
    STREAM_NAMED_GRID, /* the first of them */
    STREAMS = STREAM_NAMED_GRID + MAX_NAMED_GRIDS
};

/* Of a stream from STREAM_GRID on. */
static inline struct sampling stream_sampling(const struct config *config, enum stream stream)
{
    return config_sampling(config, (int)(stream - STREAM_GRID));
}

/* In simulated time; NaN if the stream has none. */
double stream_interval(const struct config *config, enum stream stream);

/* How many of each there have been, and when the last was. */
struct streams {
    int64_t count[STREAMS], step[STREAMS];
    double time[STREAMS];
};

/* `time` and `step` are those of the file. */
void streams_archive(struct streams *streams, double time, int64_t step, struct archive *archive);
