/* From the user's entries to a whole, consistent set of parameters. */
#pragma once

#include "src/params/entries.h"

bool resolve_entries(struct config *config, const struct entries *entries, struct error *error);

/* Whether this CPU can run them. */
bool resolve_machine(const struct config *config, const struct entries *entries,
                     struct error *error);
