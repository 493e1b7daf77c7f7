/* Numbers as people write them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { NUMBER_TEXT_SIZE = 32 };

/* Reads all `length` characters as one finite number: 0.5, 1e-3, 1d-3 or 5/3. */
bool number_parse(const char *text, size_t length, double *value);

/* Reads HH:MM:SS or D-HH:MM:SS as seconds. Two fields could mean either, and are refused. */
bool number_parse_clock(const char *text, double *seconds);

/* The shortest text that reads back as exactly `value`. Returns `text`. */
char *number_format(double value, char text[NUMBER_TEXT_SIZE]);
