/* tracers_00000.h5: each tracer's position and the gas there, sorted by id. */
#pragma once

#include "src/physics/terms.h"

/* Collective. */
bool tracer_file_write(const struct solution *solution, const struct terms *terms, const char *path,
                       struct error *error);
