/* The states in a directory that a run could be resumed from. First rank only. */
#pragma once

#include "src/output/results.h"

/* Newest first. The caller frees the items. */
result_list restart_files_in(const char *directory);
