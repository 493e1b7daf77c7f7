/* The states in a directory that a run could be resumed from. First rank only. */
#pragma once

#include "src/io/results.h"

/* Newest first. Where a run has been, only its own count; elsewhere, copies may. The caller frees
 * the items. */
result_list restart_files_in(const char *directory, bool takes_copies);
