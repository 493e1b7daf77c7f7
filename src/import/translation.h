/* From an Athena++ input file to a parameter file. */
#pragma once

#include "src/import/build.h"
#include "src/import/draft.h"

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

/* What samples of the initial state show. */
struct first_look {
    double density, least_density, least_pressure;
    bool is_threaded[6]; /* by a field, on each side that reflects */
};

struct definition {
    char name[32];
    char *formula;
};

struct translation {
    struct athinput input;
    struct build build;
    struct draft draft;
    unsigned releases; /* that the file may be for */
    const char *state_file, *generator_keys;

    /* Set by translate_mesh. Athena++ gives all three axes an extent. */
    int dimensions;
    double lower[3], upper[3], their_cells[3], cell_size;
    bool is_refined;
    int adaptive_levels;

    double gamma, sound_speed, end_time; /* set by translate_gas; a generator may change the last */
    const char *own_side[6];             /* what stands for the generator's `user` boundaries */
    LIST_OF(struct definition) definitions;

    /* A plug-in is not yet built, so its generator sets `look` too. */
    const char *plugin;
    struct key_name plugin_name;
    struct first_look look;
};

static inline double translation_side(const struct translation *t, int axis)
{
    return t->upper[axis] - t->lower[axis];
}

static inline double translation_their_cell(const struct translation *t, int axis)
{
    return translation_side(t, axis) / t->their_cells[axis];
}

/* The steps of import_athinput. Each reads keys of the input, and writes to the draft. */
void refuse_lacking_physics(struct translation *t);
void translate_mesh(struct translation *t, int cells_along_x); /* 0 chooses them */
void translate_refinement(struct translation *t);
void translate_gas(struct translation *t);
void translate_boundaries(struct translation *t);
void translate_outputs(struct translation *t);
bool trial_look(struct translation *t); /* collective; sets `look`, for the next three */
void refuse_threaded_mirrors(struct translation *t);
void refuse_high_floors(struct translation *t);
void translate_driving(struct translation *t);
void refuse_unknown_keys(const struct translation *t);
bool trial_verify(const struct translation *t);
void print_left_out(const struct translation *t, FILE *stream);

/* The key of a side's boundary. */
struct key_name side_key(int face);
