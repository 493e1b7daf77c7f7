/* The fields of a sampled grid, named and grouped as Athena++ does. */
#pragma once

#include <stddef.h>

#include "src/params/sections/units.h"

enum { FIELD_GROUPS = 3, MAX_SAMPLED_FIELDS = GAS_NUMBERS + 20 };

/* All that is known of one piece of a cell. */
struct piece {
    struct lodestone_gas gas;
    double vorticity[3], current[3], div_b, level, potential;
    double interior_vorticity[3], interior_current[3];         /* without the jumps on faces */
    double beta, entropy, alfven_mach, kelvin, number_density; /* fields_derive finds them */
};

struct fields {
    int count;
    unsigned extras;                      /* a bit for each enum extra_field */
    int groups, group_size[FIELD_GROUPS]; /* each group's fields follow those of the one before */
    const char *group_name[FIELD_GROUPS];
    const char *name[MAX_SAMPLED_FIELDS];
    size_t offset[MAX_SAMPLED_FIELDS]; /* in struct piece */
    struct physical_units units;
};

/* The primitive variables, and the `extras`. */
struct fields fields_with(const struct config *config, unsigned extras);

/* With those of output.grid_fields. */
struct fields fields_of(const struct config *config);

/* Whether a value of 0 would be wrong anywhere. */
bool fields_is_positive(const struct fields *fields, int field);

/* Finds those of the fields that follow from the piece's gas. */
void fields_derive(const struct fields *fields, double gamma, struct piece *piece);

static inline double fields_value(const struct fields *fields, int field, const struct piece *piece)
{
    return *(const double *)((const char *)piece + fields->offset[field]);
}
