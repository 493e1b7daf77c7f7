/* Between a key's text and its member of struct config. */
#pragma once

#include "src/params/keys.h"

/* `origin` says where the text came from, such as "rotor.ini:7". A number may be a formula of
 * the constants that `config` has. */
bool value_parse(const struct key *key, const char *text, const char *origin, struct config *config,
                 struct error *error);

void value_print(const struct key *key, const struct config *config, FILE *stream);

/* Whether `text` stands for the value that the key has in `config`. */
bool value_is(const struct key *key, const char *text, const struct config *config);

/* A formula in its one spelling, or NULL if it is empty or too long. The caller frees it. */
char *value_formula(const char *text);

/* What the key accepts, such as "a whole number from 1 to 6". */
void value_describe(const struct key *key, char *text, size_t size);
