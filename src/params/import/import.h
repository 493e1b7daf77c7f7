/* From an Athena++ input file to a parameter file. */
#pragma once

#include "src/params/import/parts/athinput.h"

struct import_request {
    const char *path;
    const char *configure; /* options of Athena++'s configure.py, with blanks between them */
    const char *state;     /* an .athdf file to take the place of the generator, or NULL */
    const char *release;   /* of Athena++, or NULL */
    int cells;             /* along x; 0 chooses them */
    int override_count;
    char **overrides; /* block/key=value */
};

/* The caller frees the first two. The text begins with the remarks, which are comments. */
struct imported {
    char *text, *remarks;
    const char *plugin; /* C source that belongs beside the text, or NULL */
    struct key_name plugin_name;
};

/* Collective. */
bool import_athinput(const struct import_request *request, struct imported *result,
                     struct error *error);
