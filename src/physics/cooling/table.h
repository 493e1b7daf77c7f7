/* The file that cooling.table names. */
#pragma once

#include "src/params/config.h"

/* Collective. Reads it, if there is one, into the config's rows, and settles its checksum. */
bool cooling_table_load(struct config *config, struct error *error);
