/* CSV files that grow by a row at a time, and whose first columns are the step and the time. */
#pragma once

#include "src/base/error.h"
#include "src/base/memory.h"

struct column {
    const char *name;
    double value;
};

typedef LIST_OF(struct column) table_row;

/* One line: the columns' names, or else their values. The caller frees it. */
char *table_line(table_row row, bool names);

/* The length of a file up to the end of its row for `step` and `time`. It is -1 if the file has no
 * such row, or another first line than `names`. */
int64_t table_length_until(const char *path, const char *names, int64_t step, double time);
