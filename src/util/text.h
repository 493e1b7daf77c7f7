/* Builds a string with stdio. Running out of memory ends the run with a message. */
#pragma once

#include <stdio.h>

#include "src/util/error.h"

struct text {
    FILE *stream;
    char *characters;
    size_t length;
};

FILE *text_open(struct text *text);

/* These two return a string that the caller frees. */
char *text_close(struct text *text);
char *text_format(const char *format, ...) PRINTF_LIKE(1);

/* The bytes of the UTF-8 character at `text`, or 0 if they are not one. */
int text_character_length(const char *text);
