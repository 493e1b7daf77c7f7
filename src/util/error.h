/* Failures travel up to main as a status and one message. */
#pragma once

#include <stdbool.h>

/* The program's exit statuses. */
enum status {
    STATUS_OK = 0,
    STATUS_INTERNAL = 1,
    STATUS_BAD_INPUT = 2,
    STATUS_SOLUTION_FAILED = 3,
    STATUS_FILE_ERROR = 4,
    STATUS_STOPPED = 75,
};

struct error {
    enum status status;
    char message[1020];
};

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Records a failure, unless one is recorded already. Returns false, for `return fail(...)`. */
bool fail(struct error *error, enum status status, const char *format, ...) PRINTF_LIKE(3);

/* Adds to the recorded message. */
void error_append(struct error *error, const char *format, ...) PRINTF_LIKE(2);

static inline bool failed(const struct error *error)
{
    return error->status != STATUS_OK;
}
