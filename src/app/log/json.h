/* Fills and writes Jansson's objects. Running out of memory ends the run with a message. */
#pragma once

#include <jansson.h>

#include "src/util/error.h"

/* The object takes `value` over. Returns it, so that a nested object can be filled. */
json_t *json_add(json_t *object, const char *name, json_t *value);

/* One that is not finite becomes null. */
void json_add_number(json_t *object, const char *name, double value);

/* An object of `count` numbers. */
void json_add_numbers(json_t *object, const char *name, const char *const *names,
                      const double *values, int count);

/* `text` may hold any bytes. */
void json_add_text(json_t *object, const char *name, const char *text);

/* Those that this run has printed so far. */
void json_add_warnings(json_t *object);

bool json_write(const char *path, const json_t *object, struct error *error);
