/* Rebuilds a solver from a snapshot or checkpoint. Collective. */
#pragma once

#include "src/restart/header.h"

/* A file whose header has passed its audit. */
struct source {
    const char *path;
    struct header header;
    struct config config; /* that it was written with */
};

/* Call config_free on its config, even after a failure. */
bool restore_open(struct source *source, const char *path, struct error *error);

/* Whether `config` asks for another order, resolution or divergence scheme than the file has. */
bool restore_projects(const struct source *source, const struct config *config);

/* `solver` is open and has no mesh. Damage gives STATUS_FILE_ERROR. */
bool restore_solver(struct solver *solver, const struct source *source, struct error *error);
