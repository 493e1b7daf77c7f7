/* The list in output.integrals. */
#pragma once

#include "src/params/entries.h"

/* Gives each integral its name and its formula among the problem's. */
bool integrals_resolve(struct config *config, const struct entries *entries, struct error *error);
