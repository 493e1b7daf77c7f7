/* Cuts a list into its items, which blanks or commas part, and which may be formulas. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Of the first item. A blank does not end it inside brackets, beside an operator, or between a
 * number and its unit. So "1 - 2", "10 * pc" and "10 pc" are one item each, and "1 -2" is two. */
size_t list_item_length(const char *text);

/* Outside brackets. */
bool list_has_comma_between_digits(const char *text);

/* Whether they are more likely decimal or thousands marks than separators. */
bool list_commas_are_doubtful(const char *text);
