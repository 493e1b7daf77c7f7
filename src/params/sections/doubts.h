/* Settings that would give a wrong answer, and those that may. */
#pragma once

#include "src/params/entries.h"

/* Only a run refuses them. A file that has them can still be read. */
bool doubts_refuse_unstable(const struct config *config, const struct entries *entries,
                            struct error *error);

void doubts_warn_of_settings(const struct config *config);
