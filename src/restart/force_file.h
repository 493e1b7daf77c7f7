/* The driving force's waves in a snapshot or checkpoint, as /restart/force:
 * [parity of the tick][wave][component][real, imaginary]. */
#pragma once

#include "src/restart/header.h"

/* One rank. Writes nothing with no driving. */
bool force_file_write(hid_t file, const struct ornstein_uhlenbeck *process);

int64_t force_file_bytes(const struct ornstein_uhlenbeck *process);

/* Collective. Fills in the waves of a process that has the file's parameters. */
bool force_file_read(const char *path, struct ornstein_uhlenbeck *process, struct error *error);
