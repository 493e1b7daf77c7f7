/* Turns a text file, however an editor saved it, into plain lines. */
#pragma once

#include <stddef.h>

#include "src/util/error.h"

/* Gives a string with no byte-order mark, "\n" line ends, and the plain forms of a word
 * processor's spaces, quotes and minus signs. The caller frees it. NULL if the bytes are not UTF-8.
 */
char *encoding_normalise(const char *name, const char *bytes, size_t length, struct error *error);
