/* history.csv, statistics.csv, budget.csv and sinks.csv, which get their rows together. */
#pragma once

#include "src/diagnostics/budget.h"
#include "src/io/results.h"

enum { HISTORY_TABLES = 4 };

extern const enum result_kind HISTORY_KINDS[HISTORY_TABLES];

/* A table's first line, which the caller frees. NULL if the run has no such table. */
char *history_names(struct subject subject, int table);

/* Collective. Adds its rows to each table, after starting those that are not `is_started`. */
bool history_write(struct subject subject, bool is_started[HISTORY_TABLES], struct error *error);

/* First rank only. Waits until the rows are on disk, if they can be. */
void history_sync(const struct config *config);

/* Refuses an integral of the user's that has the name of another column. */
bool history_check_names(struct subject subject, struct error *error);
