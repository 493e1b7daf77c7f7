/* Readies a problem to be asked. */
#pragma once

#include "src/problems/problem.h"

/* How much of the problem is needed. A state that is only looked at needs none of its files. */
enum setup_use { SETUP_TO_START, SETUP_TO_RESUME, SETUP_TO_LOOK };

/* Collective. Call setup_close even after a failure. */
bool setup_open(struct setup *setup, enum setup_use use, struct error *error);
void setup_close(struct setup *setup);

/* Call this once the whole initial state has been asked for. */
void setup_forget(const struct setup *setup);
