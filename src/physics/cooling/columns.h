/* Reads two columns of numbers from text, as people, programs and spreadsheets keep them. */
#pragma once

#include "src/util/error.h"
#include "src/util/memory.h"

struct number_pair {
    double of[2];
    int64_t line; /* in the file, from 1 */
};

struct columns {
    LIST_OF(struct number_pair) rows;
    char *header; /* all that comes before the first row, in lower case */
};

/* `chosen` counts from 1; if it is NULL, the table must have just two. `text` is normalised, and is
 * overwritten. Free the result even after a failure. */
bool columns_parse(struct columns *columns, const char *name, char *text, const double *chosen,
                   struct error *error);
void columns_free(struct columns *columns);
