/* Members of a JSON object. Each follows another, and so begins with a comma. */
#pragma once

#include <stdio.h>

void json_add_number(FILE *stream, const char *name, double value);
void json_add_string(FILE *stream, const char *name, const char *value);

/* Those that this run has printed so far. */
void json_add_warnings(FILE *stream);

/* An object of numbers. `start` is all that comes before its brace. */
void json_add_object(FILE *stream, const char *start, const char *const *names,
                     const double *values, int count);
