#include "src/output/streams.h"

void streams_archive(struct streams *streams, double time, int64_t step, struct archive *archive)
{
    archive_integers(archive, "output_count", streams->count, STREAM_GRID);
    archive_integers(archive, "output_step", streams->step, STREAM_GRID);
    archive_reals(archive, "output_time", streams->time, STREAM_GRID);
    if (archive_has(archive, "grid_count")) {
        archive_integers(archive, "grid_count", &streams->count[STREAM_GRID], 1);
        archive_integers(archive, "grid_step", &streams->step[STREAM_GRID], 1);
        archive_reals(archive, "grid_time", &streams->time[STREAM_GRID], 1);
    } else {
        streams->step[STREAM_GRID] = -1;
    }
    for (int s = 0; s < STREAMS; s++)
        archive_expect(archive, is_possible_count(streams->count[s]) && streams->step[s] >= -1 &&
                                    streams->step[s] <= step &&
                                    is_possible_amount(streams->time[s]) &&
                                    streams->time[s] <= time);
}
