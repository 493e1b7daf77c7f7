/* The run's output directory, and the names in it. */
#pragma once

#include "src/config/config.h"

#define PARAMETERS_FILE "parameters.ini"
#define HISTORY_FILE "history.csv"
#define SUMMARY_FILE "summary.json"

/* First rank only. Refuses a directory with another run's results, unless they may be deleted. */
bool directory_check(const struct config *config, struct error *error);

/* First rank only. Creates the directory, and deletes any results in it. Other files stay. */
bool directory_prepare(const struct config *config, struct error *error);
