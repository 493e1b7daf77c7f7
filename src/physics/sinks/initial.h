/* The sinks that sinks.initial lists. */
#pragma once

#include "src/params/config.h"
#include "src/physics/self_gravity/bodies.h"

/* Appends them. The caller frees the list, even after a failure. */
bool initial_sinks_read(const struct config *config, struct bodies *sinks, struct error *error);
