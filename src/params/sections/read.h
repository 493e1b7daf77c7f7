/* From a parameter file and the command line to resolved settings. */
#pragma once

#include "src/params/config.h"

/* Collective. The first rank reads the file for all. Call config_free even after a failure. */
bool config_read(struct config *config, const char *path, struct overrides overrides,
                 struct error *error);

/* The same from the bytes of a file called `name`. */
bool config_parse(struct config *config, const char *name, const char *bytes, size_t length,
                  struct overrides overrides, struct error *error);

/* For one rank: a file as plain lines, or NULL. The caller frees it. */
char *config_read_text(const char *path, struct error *error);

/* Collective. Reads the files that the physics' keys name, as config_read does. */
bool config_load_files(struct config *config, struct error *error);
