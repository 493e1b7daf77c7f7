/* Completes and checks the [statistics] section. Its fields are still only names here. */
#pragma once

#include "src/params/entries.h"

enum { MAX_LISTED = 24, MAX_FIELD_NAME = 31, STRUCTURE_ORDERS = 6 };

/* Bins that are even in a field, or in its logarithm. */
struct span {
    bool is_log;
    double low, high;
};

/* One word of a list: a field, a pair of them, or a field with its span. */
struct listed {
    char name[2][MAX_FIELD_NAME + 1];
    struct span span;
};

struct listing {
    int count;
    struct listed item[MAX_LISTED];
};

enum statistics_list {
    LIST_PDFS,
    LIST_JOINT,
    LIST_RANGES,
    LIST_PROFILES,
    LIST_TRACERS,
    STATISTICS_LISTS
};

/* `driven_mach` is NaN if it is not known. */
bool statistics_resolve(struct config *config, double driven_mach, const struct entries *entries,
                        struct error *error);

const char *statistics_key(enum statistics_list list);

/* With auto spelt out. */
struct listing statistics_listing(const struct config *config, enum statistics_list list);

/* Of the profile along an axis; 0 if there is none. */
int64_t statistics_layers(const struct config *config, int axis);

static inline bool statistics_has_structure(const struct config *config)
{
    return config_has_spectra(config) && config->statistics.structure_functions;
}

/* Steps from 0 through 1, 2, 3, 4, 6, 8, 12, ... and half a line's samples, and then gives 0. */
int64_t statistics_next_separation(int64_t separation, int64_t samples);

/* Of one set of tables, for the estimates. */
struct statistics_size {
    double histogram_rows, joint_rows, separations;
    double profile_rows, profile_fields, most_layers;
};

struct statistics_size statistics_size(const struct config *config);
