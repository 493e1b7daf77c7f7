/* The random acceleration: Fourier modes, each an Ornstein-Uhlenbeck process on a clock of its own.
 * It has unit rms, and depends on no mesh, time step or rank. */
#pragma once

#include "src/config/config.h"

struct process {
    const struct config *config;
    int count;
    struct force_wave *waves[2]; /* at `tick` and at the next, each at the parity of its tick */
    double start, tick_length;   /* tick 0 is at the time `start` */
    int64_t tick;
};

/* Starts in the steady state. */
void process_init(struct process *process, const struct config *config, double start,
                  double correlation_time);
void process_free(struct process *process);

/* Moves on to the last tick that is not after `time`. Gives the weights of the two sets of waves,
 * which keep the variance at 1 between ticks. */
void process_advance(struct process *process, double time, double weight[2]);

/* Whether two runs, given one start and correlation time, have the same process. */
bool process_is_same(const struct config *a, const struct config *b);
