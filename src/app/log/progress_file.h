/* progress.json: the warnings and the timers of a run that has no summary yet. Only the first rank
 * acts, and it needs no other. A failure is a warning, since no result depends on this file. */
#pragma once

#include "src/dg/solution.h"
#include "src/util/files/ledger.h"

/* Start from {0}. */
struct progress_file {
    double written_clock;
    int64_t warnings; /* that it lists */
};

/* Writes it if there is a new warning, or if it is out of date. */
void progress_file_update(struct progress_file *file, const struct solution *solution);

void progress_file_remove(const struct ledger *ledger);
