/* What the commands share in reading their arguments. */
#pragma once

#include <stdbool.h>
#include <string.h>

/* Takes it out of the arguments, wherever it is. */
static inline bool take_flag(const char *flag, int *argc, char **argv)
{
    const int given = *argc;
    *argc = 0;
    for (int n = 0; n < given; n++)
        if (strcmp(argv[n], flag) != 0)
            argv[(*argc)++] = argv[n];
    return *argc < given;
}
