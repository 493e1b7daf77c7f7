#include "src/io/grids/vtkhdf.h"

#include <string.h>

static hid_t create_group(hid_t file, const char *name)
{
    const hid_t creation = H5Pcreate(H5P_GROUP_CREATE);
    H5Pset_obj_track_times(creation, false); /* so that equal states give equal files */
    const hid_t group = H5Gcreate2(file, name, H5P_DEFAULT, creation, H5P_DEFAULT);
    H5Pclose(creation);
    return group;
}

/* VTK wants ASCII of just that length. */
static bool write_kind(hid_t file, const char *kind)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(kind));
    H5Tset_strpad(type, H5T_STR_NULLPAD);
    const bool written = h5_write_attribute(file, VTKHDF_ROOT, "Type", type, 0, kind);
    H5Tclose(type);
    return written;
}

/* One field of a dataset of (field, 1, z, y, x). The file "." is this one, under any name. */
static bool show_field(hid_t file, const char *dataset, int field, hid_t group, const char *name)
{
    const hid_t source = H5Dopen2(file, dataset, H5P_DEFAULT);
    const hid_t type = H5Dget_type(source), part = H5Dget_space(source);
    hsize_t count[H5S_MAX_RANK] = {0};
    H5Sget_simple_extent_dims(part, count, NULL);
    count[0] = 1;
    H5Sselect_hyperslab(part, H5S_SELECT_SET, (hsize_t[]){(hsize_t)field, 0, 0, 0, 0}, NULL,
                        (hsize_t[]){1, 1, 1, 1, 1}, count);
    const hid_t space = H5Screate_simple(3, count + 2, NULL);
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_obj_track_times(creation, false);
    const bool is_mapped = H5Pset_virtual(creation, space, ".", dataset, part) >= 0;
    const hid_t shown = H5Dcreate2(group, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    H5Pclose(creation);
    H5Sclose(space);
    H5Sclose(part);
    H5Tclose(type);
    H5Dclose(source);
    return H5Dclose(shown) >= 0 && is_mapped;
}

bool vtkhdf_write(hid_t file, const struct raster *raster, const struct fields *fields,
                  const double origin[MAX_DIMENSIONS], const double spacing[MAX_DIMENSIONS])
{
    static const double direction[] = {1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0};
    const struct raster_axis *axes = raster->axis;
    const int64_t extent[] = {0, axes[0].count, 0, axes[1].count, 0, axes[2].count};
    bool written =
        H5Gclose(create_group(file, VTKHDF_ROOT)) >= 0 && write_kind(file, "ImageData") &&
        h5_write_attribute(file, VTKHDF_ROOT, "Version", H5T_NATIVE_INT, 2, (int[]){1, 0}) &&
        h5_write_attribute(file, VTKHDF_ROOT, "WholeExtent", H5T_NATIVE_INT64, 6, extent) &&
        h5_write_attribute(file, VTKHDF_ROOT, "Origin", H5T_NATIVE_DOUBLE, 3, origin) &&
        h5_write_attribute(file, VTKHDF_ROOT, "Spacing", H5T_NATIVE_DOUBLE, 3, spacing) &&
        h5_write_attribute(file, VTKHDF_ROOT, "Direction", H5T_NATIVE_DOUBLE, 9, direction);
    const hid_t group = create_group(file, VTKHDF_FIELDS);
    const char *const *name = fields->name;
    for (int g = 0; g < fields->groups; g++)
        for (int n = 0; n < fields->group_size[g]; n++)
            written &= show_field(file, fields->group_name[g], n, group, *name++);
    return H5Gclose(group) >= 0 && written;
}
