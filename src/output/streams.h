/* The outputs that are written every so much simulated time. */
#pragma once

#include "src/files/archive.h"

enum stream { STREAM_HISTORY, STREAM_SPECTRUM, STREAM_SNAPSHOT, STREAM_GRID, STREAMS };

/* How many of each there have been, and when the last was. */
struct streams {
    int64_t count[STREAMS], step[STREAMS];
    double time[STREAMS];
};

/* `time` and `step` are those of the file. */
void streams_archive(struct streams *streams, double time, int64_t step, struct archive *archive);
