/* Watches for the reasons to save or to stop a run early. Each rank looks for itself, and the
 * step's one reduction tells the others. */
#pragma once

#include "src/io/outputs.h"

enum request {
    REQUEST_CHECKPOINT = 1,
    REQUEST_SIGNAL = 2,
    REQUEST_STOP_FILE = 4,
    REQUEST_WALL_LIMIT = 8,
};

/* Start from {0}. */
struct stop_requests {
    double last_look, last_file_look, longest_lap; /* wall seconds */
};

/* From now on SIGTERM, SIGUSR1 and SIGINT are requests. */
void stop_requests_catch_signals(void);

/* Call before each step. */
unsigned stop_requests_look(struct stop_requests *watch, const struct config *config,
                            const struct outputs *outputs);

/* Fails with STATUS_STOPPED if any of the `requests` is to stop. */
bool stop_requests_let_go_on(const struct solution *solution, uint64_t requests,
                             struct error *error);

/* First rank only. Deletes a STOP file, so that a resume does not stop again. */
void stop_requests_clear(const struct config *config);
