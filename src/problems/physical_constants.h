/* The units and constants that every formula knows, in cgs. */
#pragma once

#include <stddef.h>

struct physical_constant {
    const char *name;
    double value;
};

/* One with no name ends them. */
extern const struct physical_constant PHYSICAL_CONSTANTS[];

/* The length of the plain number that starts a text such as "10 pc" or "2Myr", or else 0. */
size_t physical_constant_factor(const char *text);
