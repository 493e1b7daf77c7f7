/* Checks the [cooling] and [units] sections. */
#pragma once

#include "src/config/entries.h"

bool cooling_resolve(struct config *config, const struct entries *entries, struct error *error);
