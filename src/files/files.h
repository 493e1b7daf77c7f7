/* Whole-file operations of one rank. Failures have STATUS_FILE_ERROR. */
#pragma once

#include <stdint.h>

#include "src/base/error.h"

/* A file is written under its name plus this ending, and renamed once it is whole. */
#define UNFINISHED_ENDING ".part"

/* Records that `action` failed on `path`, with the system's reason. */
bool fail_on_file(struct error *error, const char *action, const char *path);

/* Creates a directory and any missing parents. */
bool files_make_directory(const char *path, struct error *error);

/* Waits until a file is on disk. */
bool files_sync(const char *path, struct error *error);

/* Syncs `unfinished`, then gives it the name `path` for good. */
bool files_commit(const char *unfinished, const char *path, struct error *error);

/* Replaces `to` by the first `bytes` of `from`, or all if it is shorter, or leaves it as it was. */
bool files_copy(const char *from, const char *to, int64_t bytes, struct error *error);

bool files_are_same(const char *first, const char *second);

/* Replaces a file by `text`, or leaves it as it was. */
bool files_write_text(const char *path, const char *text, struct error *error);

/* Adds `text` to the end of a file, or leaves it as it was. */
bool files_append_text(const char *path, const char *text, struct error *error);

/* Claims disk space for a file, which is created if need be, and grown to `bytes`. */
bool files_reserve(const char *path, int64_t bytes, struct error *error);
