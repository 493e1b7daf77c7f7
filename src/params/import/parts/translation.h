/* An import on its way: the input, the draft, and what the steps have found out. */
#pragma once

#include "src/params/import/parts/build.h"
#include "src/params/import/parts/draft.h"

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

static inline double translation_boundary(const struct translation *t, int axis)
{
    return t->upper[axis] - t->lower[axis];
}

static inline double translation_their_cell(const struct translation *t, int axis)
{
    return translation_boundary(t, axis) / t->their_cells[axis];
}

/* The key of a side's boundary. */
static inline struct key_name boundary_key(int face)
{
    return key_name("mesh/%cx%d_bc", "io"[face % 2], face / 2 + 1);
}
