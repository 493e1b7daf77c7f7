/* Completes and checks the [problem] and [constants] sections. */
#pragma once

#include "src/params/entries.h"

bool problem_section_resolve(struct config *config, const struct entries *entries,
                             struct error *error);

/* The first comes before any key is read, since a number may be a formula, and the second after. */
bool problem_section_take_constants(struct config *config, const struct entries *entries,
                                    struct error *error);
void problem_section_drop_idle_constants(struct config *config, const struct entries *entries);
