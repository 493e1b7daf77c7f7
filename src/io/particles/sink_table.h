/* The text of sinks.csv. The caller frees it. */
#pragma once

#include "src/physics/sinks/sinks.h"

char *sink_table_names(void);

/* A line for each sink. */
char *sink_table_rows(const struct bodies *sinks, double time);
