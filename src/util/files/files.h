/* Whole-file operations of one rank. Failures have STATUS_FILE_ERROR. */
#pragma once

#include <stdint.h>

#include "src/util/error.h"

/* Records that `action` failed on `path`, with the system's reason. */
bool fail_on_file(struct error *error, const char *action, const char *path);

/* Creates a directory and any missing parents. */
bool files_make_directory(const char *path, struct error *error);

/* Waits until a file is on disk. */
bool files_sync(const char *path, struct error *error);

bool files_are_same(const char *first, const char *second);

/* Whether anything has that name, be it a link to nothing. */
bool files_exist(const char *path);

/* Up to so many bytes, as a string that the caller frees. It is empty if they cannot be read. */
char *files_read_start(const char *path, int64_t bytes);

/* Adds `text` to the end of a file, or leaves it as it was. */
bool files_append_text(const char *path, const char *text, struct error *error);

/* Claims disk space for a file, which is created if need be, and grown to `bytes`. */
bool files_reserve(const char *path, int64_t bytes, struct error *error);
