/* The states in a directory that a run could be resumed from. First rank only. */
#pragma once

#include "src/io/results.h"

/* Newest first. The caller frees the items. */
result_list candidates_in(const char *directory);
