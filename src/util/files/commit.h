/* Gives a file its name only once it is whole. One rank. Failures have STATUS_FILE_ERROR. */
#pragma once

#include "src/util/files/files.h"

/* Until then it has this ending too, which no file of a user's would have. */
#define UNFINISHED_ENDING ".lodestone.part"

/* Syncs `unfinished`, then gives it the name `path` for good. In a run's directory, that is entered
 * in the ledger, and fails if it would replace a file of someone else's. */
bool files_commit(const char *unfinished, const char *path, struct error *error);

/* Replaces `to` by the first `bytes` of `from`, or all if it is shorter, or leaves it as it was. */
bool files_copy(const char *from, const char *to, int64_t bytes, struct error *error);

/* Replaces a file by `text`, or leaves it as it was. */
bool files_write_text(const char *path, const char *text, struct error *error);
