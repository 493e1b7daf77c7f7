/* Refuses settings that are known to be unstable or wrong. A file that has them can still be read.
 */
#pragma once

#include "src/config/entries.h"

bool stability_check(const struct config *config, const struct entries *entries,
                     struct error *error);
