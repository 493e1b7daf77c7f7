/* For `run --resume`. Collective. */
#pragma once

#include "src/params/config.h"

/* Goes on with the run in the output directory of a parameter file, and takes up what
 * has changed in the file. If no run has saved a state there, it starts one. */
bool resume_or_start(const char *file, struct overrides overrides, struct error *error);
