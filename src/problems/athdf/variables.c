#include "src/problems/athdf/variables.h"

#include <string.h>

static bool has_shape(hid_t file, const char *name, const struct athdf_layout *layout,
                      int64_t variables)
{
    const int64_t wanted[5] = {variables, layout->count, layout->stored[2], layout->stored[1],
                               layout->stored[0]};
    const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
    const hid_t space = H5Dget_space(dataset);
    hsize_t sizes[H5S_MAX_RANK] = {0};
    bool fits = H5Sget_simple_extent_dims(space, sizes, NULL) == 5;
    for (int n = 0; n < 5; n++)
        fits = fits && sizes[n] == (hsize_t)wanted[n];
    H5Sclose(space);
    H5Dclose(dataset);
    return fits;
}

bool athdf_variables_read(struct athdf_variables *variables, const struct athdf_layout *layout,
                          hid_t file, const char *path, struct error *error)
{
    int64_t sizes[ATHDF_MOST_DATASETS] = {0};
    variables->count =
        athdf_read_words(file, "VariableNames", ATHDF_MOST_VARIABLES, variables->name);
    variables->datasets =
        athdf_read_words(file, "DatasetNames", ATHDF_MOST_DATASETS, variables->dataset_name);
    bool agree = h5_read_attribute(file, "/", "NumVariables", H5T_NATIVE_INT64, ATHDF_MOST_DATASETS,
                                   sizes) == variables->datasets;
    int placed = 0;
    for (int d = 0; agree && d < variables->datasets; d++) {
        const char *name = variables->dataset_name[d];
        if (!has_shape(file, name, layout, sizes[d]))
            return fail(
                error, STATUS_BAD_INPUT,
                "%s: the dataset %s is missing, or its shape is not that of the mesh blocks", path,
                name);
        if (h5_dataset_shape(file, name).kind != H5T_FLOAT)
            return fail(error, STATUS_BAD_INPUT,
                        "%s: %s is quantised to whole numbers; write it with a data_format of "
                        "float32 or float64",
                        path, name);
        agree = sizes[d] <= variables->count - placed;
        for (int64_t n = 0; agree && n < sizes[d]; n++)
            variables->at[placed++] = (struct athdf_variable){d, n};
    }
    return (agree && placed == variables->count) ||
           fail(error, STATUS_BAD_INPUT,
                "%s: its VariableNames, DatasetNames and NumVariables are missing or disagree",
                path);
}

const struct athdf_variable *athdf_variable_find(const struct athdf_variables *variables,
                                                 const char *name)
{
    for (int n = 0; n < variables->count; n++)
        if (strcmp(variables->name[n], name) == 0)
            return &variables->at[n];
    return NULL;
}

bool athdf_variable_read(const struct athdf_variable *variable, hid_t dataset,
                         const struct athdf_layout *layout, const struct athdf_block *block,
                         const int64_t first[3], const int64_t count[3], double *values)
{
    hsize_t start[5] = {(hsize_t)variable->index, (hsize_t)block->row}, shape[5] = {1, 1};
    for (int axis = 0; axis < 3; axis++) {
        start[4 - axis] = (hsize_t)first[axis] + (hsize_t)layout->ghosts[axis];
        shape[4 - axis] = (hsize_t)count[axis];
    }
    const hid_t in_file = H5Dget_space(dataset), in_memory = H5Screate_simple(5, shape, NULL);
    const bool is_read =
        H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, shape, NULL) >= 0 &&
        H5Dread(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values) >= 0;
    H5Sclose(in_memory);
    H5Sclose(in_file);
    return is_read;
}
