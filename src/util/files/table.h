/* CSV files with named columns. */
#pragma once

#include "src/util/error.h"
#include "src/util/memory.h"

struct column {
    const char *name;
    double value;
};

typedef LIST_OF(struct column) table_row;

/* A copy that can grow. The caller frees the items. */
table_row table_row_of(const struct column *columns, int count);

/* One line: the columns' names, or else their values. The caller frees it. */
char *table_line(const struct column *columns, int64_t count, bool names);

/* The length of a file up to the end of its row that starts with `step` and `time`. It is -1 if the
 * file has no such row, or another first line than `names`. */
int64_t table_length_until(const char *path, const char *names, int64_t step, double time);

/* The same for a file whose rows start with rising times, of which any may have no row or many: up
 * to the last that is no later than `time`. It is -1 only for another first line. */
int64_t table_length_until_time(const char *path, const char *names, double time);

/* The whole lines after the first; 0 if there is no such file. */
int64_t table_rows(const char *path);
