/* The random acceleration: Fourier modes, each an Ornstein-Uhlenbeck process on a clock of its own.
 * It has unit rms, and depends on no mesh, time step or rank. */
#pragma once

#include "src/params/config.h"
#include "src/util/files/archive.h"

/* The field Re(amplitude exp(i k . x)), where k has n periods along each boundary of the box. */
struct force_wave {
    int n[MAX_DIMENSIONS];
    double amplitude[MAX_DIMENSIONS][2]; /* [component][real, imaginary] */
};

struct ornstein_uhlenbeck {
    const struct config *config;
    int count;
    struct force_wave *waves[2]; /* at `update` and at the next, each at the parity of its update */
    double start, update_interval; /* update 0 is at the time `start` */
    int64_t update;
};

/* Starts in the steady state. */
void ornstein_uhlenbeck_init(struct ornstein_uhlenbeck *process, const struct config *config,
                             double start, double correlation_time);
void ornstein_uhlenbeck_free(struct ornstein_uhlenbeck *process);

/* Moves on to the last update that is not after `time`. Gives the coefficients of the two sets of
 * waves, which keep the variance at 1 between updates. */
void ornstein_uhlenbeck_advance(struct ornstein_uhlenbeck *process, double time, double weight[2]);

/* Whether two runs, given one start and correlation time, have the same process. */
bool ornstein_uhlenbeck_is_same(const struct config *a, const struct config *b);

/* Its waves are the table [parity of the update][wave][component][real, imaginary]. A process with
 * another correlation time than the file's stays as it is. */
void ornstein_uhlenbeck_archive(struct ornstein_uhlenbeck *process, double time,
                                struct archive *archive);
