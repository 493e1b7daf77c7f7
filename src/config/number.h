/* Numbers as people write them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { NUMBER_TEXT_SIZE = 32 };

/* Reads all `length` characters as one finite number: 0.5, 1e-3, 1d-3 or 5/3. */
bool number_parse(const char *text, size_t length, double *value);

/* The shortest text that reads back as exactly `value`. Returns `text`. */
char *number_format(double value, char text[NUMBER_TEXT_SIZE]);
