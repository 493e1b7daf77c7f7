/* What Athena++ fixes when it is configured, and its input files only mention in a comment. */
#pragma once

#include "src/params/import/parts/athinput.h"

enum answer { UNSAID, NO, YES, EITHER };

/* Options of configure.py, from one source. */
struct configuration {
    char generator[64], coordinates[64], eos[64], scalars[64];
    enum answer magnetic, gravity;
    bool is_eos_optional;
};

/* Start from {0}. */
struct build {
    struct configuration given, commented; /* the first holds against the second */
    const char *generator;
    int scalars;
    bool is_magnetic, is_isothermal; /* set by build_settle */
};

/* What a generator allows; UNSAID is either. */
struct build_needs {
    enum answer magnetic, isothermal;
    const char *field_keys; /* of <problem>, with blanks between; it reads them only with a field */
    bool has_idle_field;    /* its own input file sets them, but is configured without one */
};

/* Takes the command line's `options`, and the file's comment/configure. Refuses physics that
 * Lodestone lacks. */
bool build_read(struct build *build, struct athinput *input, const char *options);

/* Decides on the field and the gas law, or asks for an option if the file leaves a doubt. */
bool build_settle(struct build *build, struct athinput *input, struct build_needs needs);
