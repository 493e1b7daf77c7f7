/* From an Athena++ input file to a parameter file, on one rank. */
#pragma once

#include "src/import/build.h"
#include "src/import/draft.h"

struct import_request {
    const char *path;
    const char *configure; /* options of Athena++'s configure.py, with blanks between them */
    const char *state;     /* an .athdf file to take the place of the generator, or NULL */
    int cells;             /* along x; 0 chooses them */
    int override_count;
    char **overrides; /* block/key=value */
};

/* The caller frees both. The text begins with the remarks, which are comments. */
struct imported {
    char *text, *remarks;
};

bool import_athinput(const struct import_request *request, struct imported *result,
                     struct error *error);

struct definition {
    char name[32];
    char *formula;
};

struct translation {
    struct athinput input;
    struct build build;
    struct draft draft;

    /* Set by translate_mesh. Athena++ gives all three axes an extent. */
    int dimensions;
    double lower[3], upper[3], their_cells[3], cell_size;
    bool is_refined;

    double gamma, sound_speed, end_time; /* set by translate_gas; a generator may change the last */
    const char *own_side[6];             /* what stands for the generator's `user` boundaries */
    LIST_OF(struct definition) definitions;
};

static inline double translation_side(const struct translation *t, int axis)
{
    return t->upper[axis] - t->lower[axis];
}

/* The steps of import_athinput. Each reads keys of the input, and writes to the draft. */
void refuse_lacking_physics(struct translation *t);
void translate_mesh(struct translation *t, int cells_along_x); /* 0 chooses them */
void translate_refinement(struct translation *t);
void translate_gas(struct translation *t);
void translate_boundaries(struct translation *t);
void translate_driving(struct translation *t);
void translate_outputs(struct translation *t);
