/* Between a key's text and its member of struct config. */
#pragma once

#include "src/config/keys.h"

/* `origin` says where the text came from, such as "rotor.ini:7". */
bool value_parse(const struct key *key, const char *text, const char *origin, struct config *config,
                 struct error *error);

void value_print(const struct key *key, const struct config *config, FILE *stream);

/* What the key accepts, such as "a whole number from 1 to 6". */
void value_describe(const struct key *key, char *text, size_t size);
