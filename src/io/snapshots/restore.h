/* Reads the cells of a snapshot or checkpoint. Collective. */
#pragma once

#include "src/io/snapshots/header.h"

/* A file whose header is valid. */
struct source {
    const char *path;
    struct header header;
    struct config config; /* that it was written with */
    struct archive archive;
};

/* Close it even after a failure. */
bool restore_open(struct source *source, const char *path, struct error *error);
void restore_close(struct source *source);

/* Whether `config` asks for another order, resolution or divergence scheme than the file has. */
bool restore_projects(const struct source *source, const struct config *config);

/* Whether the coefficients are as a run left them, with all that its next step needs. */
bool restore_is_as_written(const struct source *source);

/* Gives an open solution the file's time, mesh and cells. Damage gives STATUS_FILE_ERROR. */
bool restore_cells(struct solution *solution, struct source *source, struct error *error);
