#include "src/io/grids/athdf.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "src/io/grids/checksums.h"
#include "src/io/grids/resample.h"
#include "src/io/grids/vtkhdf.h"
#include "src/io/grids/xdmf.h"
#include "src/params/sections/grids.h"
#include "src/util/comm.h"
#include "src/util/files/shared_file.h"

struct writing {
    struct solution *solution;
    const struct sampling *sampling;
    struct raster raster;
    struct fields fields;
    bool is_single, is_within_cells;
    const struct h5_filler *filler;
    bool is_whole, is_out_of_range;
    double largest[MAX_SAMPLED_FIELDS]; /* finite size, in single precision */
    int64_t checksum[MAX_SAMPLED_FIELDS];
};

/* Readers need a slice to have a thickness: that of a base cell. */
static double coordinate(const struct writing *w, int a, double sample)
{
    const struct raster_axis axis = w->raster.axis[a];
    if (raster_is_sliced(axis))
        return axis.lower + (sample - 0.5) * w->solution->config->grid.base_size;
    return sample == (double)axis.count
               ? axis.upper
               : axis.lower + (axis.upper - axis.lower) * sample / (double)axis.count;
}

/* yt takes a root grid of one cell along y or z for an axis that the run lacks. So such a grid is
 * the middle block of a root grid of three, much as in Athena++'s own slices. */
static int margin_of(const struct raster *raster, int a)
{
    return a > 0 && a < raster->dimensions && raster->axis[a].count == 1;
}

static bool write_axis(hid_t file, const struct writing *w, int a)
{
    static const char *const names[][3] = {
        {"x1f", "x1v", "RootGridX1"}, {"x2f", "x2v", "RootGridX2"}, {"x3f", "x3v", "RootGridX3"}};
    const int64_t count = w->raster.axis[a].count;
    const int margin = margin_of(&w->raster, a);
    const double root[] = {coordinate(w, a, -margin), coordinate(w, a, (double)(count + margin)),
                           1.0 /* the ratio of neighbouring widths */};
    bool written = h5_write_attribute(file, "/", names[a][2], H5T_NATIVE_DOUBLE, 3, root);
    double *positions = allocate(count + 1, sizeof *positions);
    for (int is_centre = 0; is_centre < 2; is_centre++) {
        for (int64_t n = 0; n <= count; n++)
            positions[n] = coordinate(w, a, (double)n + 0.5 * is_centre);
        const int64_t length = count + 1 - is_centre;
        written &= h5_create_array(file, names[a][is_centre], H5T_NATIVE_DOUBLE, 2,
                                   (hsize_t[]){1, (hsize_t)length}, positions) &&
                   h5_write_attribute(file, names[a][is_centre], "crc32", H5T_NATIVE_INT64, 0,
                                      &(int64_t){checksum_of_reals(positions, length)});
    }
    free(positions);
    return written;
}

static bool write_block(hid_t file, const struct writing *w)
{
    const int zero = 0, one = 1;
    int block[MAX_DIMENSIONS], root[MAX_DIMENSIONS];
    int64_t place[MAX_DIMENSIONS];
    bool written = true;
    for (int a = 0; a < MAX_DIMENSIONS; a++) {
        place[a] = margin_of(&w->raster, a);
        block[a] = (int)w->raster.axis[a].count;
        root[a] = block[a] + 2 * (int)place[a];
        written &= write_axis(file, w, a);
    }
    return written && h5_write_words(file, "Coordinates", 0, (const char *[]){"cartesian"}) &&
           h5_write_attribute(file, "/", "RootGridSize", H5T_NATIVE_INT, 3, root) &&
           h5_write_attribute(file, "/", "MeshBlockSize", H5T_NATIVE_INT, 3, block) &&
           h5_write_attribute(file, "/", "NumMeshBlocks", H5T_NATIVE_INT, 0, &one) &&
           h5_write_attribute(file, "/", "MaxLevel", H5T_NATIVE_INT, 0, &zero) &&
           h5_create_array(file, "Levels", H5T_NATIVE_INT, 1, (hsize_t[]){1}, &zero) &&
           h5_create_array(file, "LogicalLocations", H5T_NATIVE_INT64, 2, (hsize_t[]){1, 3}, place);
}

/* What Athena++'s layout has no place for, and a reader needs. */
static bool write_setting(hid_t file, const struct writing *w)
{
    const struct config *config = w->solution->config;
    int is_periodic[MAX_DIMENSIONS] = {0};
    for (int a = 0; a < w->raster.dimensions; a++)
        is_periodic[a] = config->grid.boundary[2 * (ptrdiff_t)a] == BOUNDARY_PERIODIC &&
                         w->raster.axis[a].lower == config->grid.lower[a] &&
                         w->raster.axis[a].upper == config->grid.upper[a];
    const double units[] = {config->units.length, config->units.density, config->units.velocity,
                            config->units.mean_molecular_weight};
    return h5_write_attribute(file, "/", "Periodic", H5T_NATIVE_INT, w->raster.dimensions,
                              is_periodic) &&
           (!config_has_units(config) ||
            h5_write_attribute(file, "/", "Units", H5T_NATIVE_DOUBLE, COUNT_OF(units), units));
}

static hid_t value_type(const struct writing *w)
{
    return w->is_single ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
}

static bool lay_out(hid_t file, void *context)
{
    const struct writing *w = context;
    const struct solution *solution = w->solution;
    const struct fields *fields = &w->fields;
    const struct raster_axis *axes = w->raster.axis;
    bool written =
        write_block(file, w) && write_setting(file, w) &&
        h5_write_attribute(file, "/", "Time", H5T_NATIVE_DOUBLE, 0, &solution->now.time) &&
        h5_write_attribute(file, "/", "NumCycles", H5T_NATIVE_INT64, 0, &solution->step) &&
        h5_write_attribute(file, "/", "Gamma", H5T_NATIVE_DOUBLE, 0, &solution->scheme.eos.gamma) &&
        h5_write_attribute(file, "/", "SamplesWithinCells", H5T_NATIVE_INT, 0,
                           &(int){w->is_within_cells}) &&
        h5_write_attribute(file, "/", "NumVariables", H5T_NATIVE_INT, fields->groups,
                           fields->group_size) &&
        h5_write_words(file, "DatasetNames", fields->groups, fields->group_name) &&
        h5_write_words(file, "VariableNames", fields->count, fields->name);
    for (int g = 0; written && g < fields->groups; g++)
        written =
            h5_create_array(file, fields->group_name[g], value_type(w), 5,
                            (hsize_t[]){(hsize_t)fields->group_size[g], 1, (hsize_t)axes[2].count,
                                        (hsize_t)axes[1].count, (hsize_t)axes[0].count},
                            NULL);
    return written;
}

/* In place. */
static void narrow(const struct canvas *canvas, struct writing *w)
{
    const int64_t samples = window_size(canvas->window);
    for (int field = 0; field < canvas->fields.count; field++) {
        double least = INFINITY, largest = w->largest[field];
        for (int64_t n = field * samples; n < (field + 1) * samples; n++) {
            const double value = canvas->values[n], size = fabs(value);
            least = size < least ? size : least;
            largest = size > largest && size < INFINITY ? size : largest;
            memcpy((float *)canvas->values + n, &(float){(float)value}, sizeof(float));
        }
        w->largest[field] = largest;
        w->is_out_of_range |= fields_is_positive(&canvas->fields, field) && least < FLT_MIN;
    }
}

/* Collective. A field with a sign may lose what is below the round-off of its largest value. */
static bool fits_single_precision(struct writing *w)
{
    MPI_Allreduce(MPI_IN_PLACE, w->largest, w->fields.count, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    for (const double *size = w->largest; size < w->largest + w->fields.count; size++)
        w->is_out_of_range |= *size > FLT_MAX || (*size > 0.0 && *size < FLT_MIN);
    w->is_out_of_range = comm_max(w->is_out_of_range);
    return !w->is_out_of_range;
}

static void write_canvas(const struct canvas *canvas, void *context)
{
    struct writing *w = context;
    if (w->is_single)
        narrow(canvas, w);
    checksums_add(canvas, (int64_t)H5Tget_size(value_type(w)), w->checksum);
    const int64_t *first = canvas->window.first, *end = canvas->window.end;
    const char *values = (const char *)canvas->values;
    for (int g = 0; g < canvas->fields.groups; g++) {
        const int64_t count = canvas->fields.group_size[g];
        w->is_whole &= h5_filler_write(
            w->filler, canvas->fields.group_name[g], 5,
            (int64_t[]){0, 0, first[2], first[1], first[0]},
            (int64_t[]){count, 1, end[2] - first[2], end[1] - first[1], end[0] - first[0]}, values);
        values += count * window_size(canvas->window) * (int64_t)H5Tget_size(value_type(w));
    }
}

static bool fill(const struct h5_filler *filler, void *context)
{
    struct writing *w = context;
    w->filler = filler;
    w->is_whole = true;
    resample(w->solution, w->sampling, write_canvas, w);
    checksums_join(w->checksum, w->fields.count);
    return (!w->is_single || fits_single_precision(w)) && w->is_whole;
}

static bool finish(hid_t file, void *context)
{
    const struct writing *w = context;
    double origin[MAX_DIMENSIONS], spacing[MAX_DIMENSIONS];
    for (int a = 0; a < MAX_DIMENSIONS; a++) {
        const double count = (double)w->raster.axis[a].count;
        origin[a] = coordinate(w, a, 0.0);
        spacing[a] = (coordinate(w, a, count) - origin[a]) / count;
    }
    bool written = vtkhdf_write(file, &w->raster, &w->fields, origin, spacing);
    for (int g = 0, first = 0; g < w->fields.groups; first += w->fields.group_size[g++])
        written &= h5_write_attribute(file, w->fields.group_name[g], "crc32", H5T_NATIVE_INT64,
                                      w->fields.group_size[g], w->checksum + first);
    return written;
}

static bool write_file(struct writing *w, const char *path, struct error *error)
{
    const int64_t bytes = w->fields.count * window_size(raster_whole(&w->raster)) *
                          (int64_t)H5Tget_size(value_type(w));
    const struct shared_file content = {bytes,  lay_out, fill,
                                        finish, w,       config_io_tuning(w->solution->config)};
    return shared_file_write(content, path, error);
}

bool athdf_is_name(const char *path)
{
    const char *ending = strrchr(path, '.');
    return ending && strcmp(ending, ATHDF_ENDING) == 0;
}

bool athdf_write(struct solution *solution, const struct sampling *sampling, const char *path,
                 struct error *error)
{
    const struct config *config = solution->config;
    struct writing blank = {.solution = solution,
                            .sampling = sampling,
                            .raster = sampling_raster(config, sampling),
                            .fields = fields_with(config, sampling->fields)};
    blank.is_within_cells = pieces_are_whole_samples(&blank.raster, &solution->domain.mesh);
    struct writing w = blank;
    w.is_single = sampling->precision == PRECISION_SINGLE;
    const struct error before = *error;
    if (!write_file(&w, path, error) && w.is_out_of_range) { /* so it takes doubles */
        *error = before;
        w = blank;
        write_file(&w, path, error);
    }
    if (comm_is_root() && !failed(error))
        xdmf_write(path, &w.raster, &w.fields, (int)H5Tget_size(value_type(&w)), solution->now.time,
                   error);
    return comm_agree(error);
}
