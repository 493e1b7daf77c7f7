/* The fields of a sampled grid, named and grouped as Athena++ does. */
#pragma once

#include <stddef.h>

#include "src/config/config.h"

enum { FIELD_GROUPS = 3, MAX_SAMPLED_FIELDS = GAS_NUMBERS + 8 };

/* All that is known of one piece of a cell. */
struct piece {
    struct lodestone_gas gas;
    double vorticity[3], current[3], div_b, level;
};

struct fields {
    int count;
    int groups, group_size[FIELD_GROUPS]; /* each group's fields follow those of the one before */
    const char *group_name[FIELD_GROUPS];
    const char *name[MAX_SAMPLED_FIELDS];
    size_t offset[MAX_SAMPLED_FIELDS]; /* in struct piece */
};

struct fields fields_of(const struct config *config);

static inline double fields_value(const struct fields *fields, int field, const struct piece *piece)
{
    return *(const double *)((const char *)piece + fields->offset[field]);
}
