/* The variables of an .athdf file, by name. */
#pragma once

#include "src/problems/athdf/layout.h"

enum { ATHDF_MOST_DATASETS = 32, ATHDF_MOST_VARIABLES = 1024 };

struct athdf_variable {
    int dataset;
    int64_t index; /* in that dataset */
};

struct athdf_variables {
    int datasets, count;
    athdf_word dataset_name[ATHDF_MOST_DATASETS], name[ATHDF_MOST_VARIABLES];
    struct athdf_variable at[ATHDF_MOST_VARIABLES];
};

/* Also checks the shape and type of each dataset. */
bool athdf_variables_read(struct athdf_variables *variables, const struct athdf_layout *layout,
                          hid_t file, const char *path, struct error *error);

/* NULL if the file lacks it. */
const struct athdf_variable *athdf_variable_find(const struct athdf_variables *variables,
                                                 const char *name);

/* Reads `count` cells of a block from `first` on, not counting ghosts, with x running fastest. */
bool athdf_variable_read(const struct athdf_variable *variable, hid_t dataset,
                         const struct athdf_layout *layout, const struct athdf_block *block,
                         const int64_t first[3], const int64_t count[3], double *values);
