/* Which files in a directory are a run's. First rank only. */
#pragma once

#include "src/io/results.h"

/* Its ledger. Release 0.1.0 kept none, so one is then made up from what the files hold. */
struct ledger adoption_find_ledger(const char *directory);

/* What a state has counted. False if it cannot be read; else the caller frees `parameters`. */
bool adoption_read_state(const char *directory, struct result state, struct streams *streams,
                         char **parameters);
