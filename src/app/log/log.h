/* What the user sees while a run goes on. Only the first rank prints. */
#pragma once

#include "src/amr/remesh.h"
#include "src/time/step.h"

struct progress {
    bool on_terminal;
    double start_clock, start_fraction;
    double shown_clock, shown_fraction; /* of the last line or bar */
};

/* The problem, the method, the machine and the memory. Each line begins with `line_start`. */
void log_banner(const struct config *config, const struct config *stored, const char *line_start);

/* The banner's line on the peak memory of one rank, for any number of them. */
void log_fullest_rank(const struct config *config, int ranks, const char *line_start);

void log_resumed(const struct solution *solution, const char *path);

struct progress progress_begin(const struct solution *solution);

/* Redraws the bar on a terminal. In a batch log, adds a line every tenth of the run or minute. */
void progress_show(struct progress *progress, const struct solution *solution,
                   const struct stepper *stepper);

/* Collective. */
void progress_end(struct progress *progress, struct solution *solution,
                  const struct stepper *stepper, const struct adaptation *adaptation,
                  bool finished);
