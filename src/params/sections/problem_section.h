/* Completes and checks the [problem] and [constants] sections. */
#pragma once

#include "src/params/entries.h"

bool problem_section_resolve(struct config *config, const struct entries *entries,
                             struct error *error);
