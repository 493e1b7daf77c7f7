/* How often a run will write, and how many bytes. */
#pragma once

#include "src/io/streams.h"
#include "src/params/config.h"

/* What a run amounts to. */
struct run_size {
    double cells, steps;
    double duration; /* in simulated time */
};

struct disk_estimate {
    double count[STREAMS];
    double bytes[STREAMS]; /* of one; a checkpoint has those of a snapshot */
    double total;          /* without checkpoints */
};

struct disk_estimate estimate_disk(const struct config *config, const struct scheme *scheme,
                                   struct run_size size);
