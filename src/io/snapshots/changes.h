/* Keeps the record of a run true when a resume changes its parameters. */
#pragma once

#include "src/params/config.h"

/* The first changed key that bears on the solution, or NULL. The caller frees it. */
char *resume_first_change(const struct config *config, const struct config *stored);

/* Adds to config->earlier that such keys came from a command line. */
void resume_note_overrides(struct config *config, struct overrides overrides);

/* Adds what such keys were until now to config->earlier. */
void resume_note_changes(struct config *config, const struct config *stored, double time,
                         int64_t step);

/* The overrides that give the stored run what a parameter file now says. `wanted` has its
 * overrides noted. Free them even after a
 * failure. */
struct overrides resume_overrides_for(const struct config *wanted, const struct config *stored,
                                      struct error *error);
void resume_free_overrides(struct overrides overrides);
