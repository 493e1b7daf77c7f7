/* The parameters of a resumed run: those that its file holds, amended by overrides. */
#pragma once

#include "src/params/config.h"

/* Refuses by name what cannot change. Results go to `directory`, unless an override says otherwise.
 * Call config_free even after a failure. */
bool resume_overrides_apply(struct config *config, const struct config *stored, const char *name,
                            const char *directory, struct overrides overrides, struct error *error);

/* The same to sample the state, on any CPU. Only the grid's keys, the machine's and the paths of
 * input files may change. */
bool resume_for_sampling(struct config *config, const struct config *stored, const char *name,
                         struct overrides overrides, struct error *error);

/* How many times `config` doubles the stored resolution. */
int resume_doublings(const struct config *config, const struct config *stored);
