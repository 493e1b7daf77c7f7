/* Completes and checks the [amr] section. */
#pragma once

#include "src/params/entries.h"

bool refinement_resolve(struct config *config, const struct entries *entries, struct error *error);
