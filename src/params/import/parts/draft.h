/* The parameter file that an import is writing. Start from {0}. */
#pragma once

#include <stdio.h>

#include "src/util/error.h"
#include "src/util/memory.h"

struct draft_line {
    char *key, *value; /* "section.key" */
};

struct draft {
    LIST_OF(struct draft_line) lines;
    LIST_OF(char *) notes; /* what the user should know of the translation */
};

void draft_set(struct draft *draft, const char *key, const char *format, ...) PRINTF_LIKE(3);
void draft_set_numbers(struct draft *draft, const char *key, int count, const double *values);
void draft_set_number(struct draft *draft, const char *key, double value);
bool draft_has(const struct draft *draft, const char *key);
void draft_note(struct draft *draft, const char *format, ...) PRINTF_LIKE(2);

void draft_print_sections(const struct draft *draft, FILE *stream);

/* Prints wrapped comment lines. Whatever the text holds, none of it can become a key. */
void draft_print_comment(FILE *stream, const char *format, ...) PRINTF_LIKE(2);
void draft_free(struct draft *draft);
