/* Reads columns of numbers from text, as people, programs and spreadsheets keep them. */
#pragma once

#include "src/base/error.h"
#include "src/base/memory.h"

struct columns {
    int64_t count;           /* of columns */
    LIST_OF(double) numbers; /* [row][column]; NaN where a field is not a number */
    LIST_OF(int64_t) lines;  /* of each row in the file, from 1 */
    char *header;            /* all that comes before the first row, in lower case */
};

/* `text` is normalised, and is overwritten. Free the result even after a failure. */
bool columns_parse(struct columns *columns, const char *name, char *text, struct error *error);
void columns_free(struct columns *columns);
