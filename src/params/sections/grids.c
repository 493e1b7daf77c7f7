#include "src/params/sections/grids.h"

#include <string.h>

#include "src/params/value.h"

/* An automatic grid shows refined cells only as far as this many samples allow. */
#define MOST_AUTOMATIC_SAMPLES 0x1p24
#define MOST_SAMPLES 0x1p46

static struct raster_axis extent_of(const struct grid *grid, const struct sampling *sampling, int a)
{
    const struct numbers *lower = &sampling->lower, *upper = &sampling->upper;
    struct raster_axis axis = {.count = 1,
                               .lower = lower->count ? lower->value[a] : grid->lower[a],
                               .upper = upper->count ? upper->value[a] : grid->upper[a]};
    const double length = grid->upper[a] - grid->lower[a];
    axis.start = (axis.lower - grid->lower[a]) / length * (double)grid->cells[a];
    axis.end = (axis.upper - grid->lower[a]) / length * (double)grid->cells[a];
    return axis;
}

/* Makes the samples as nearly cubes as whole counts allow, and returns how many there are. */
static double fill_with_cubes(struct raster *raster, double per_base_cell)
{
    double total = 1.0;
    for (struct raster_axis *axis = raster->axis; axis < raster->axis + raster->dimensions;
         axis++) {
        const double count = round((axis->end - axis->start) * per_base_cell);
        axis->count = (int64_t)fmin(fmax(count, 1.0), MAX_SAMPLES_ALONG_AXIS);
        total *= (double)axis->count;
    }
    return total;
}

struct raster sampling_raster(const struct config *config, const struct sampling *sampling)
{
    const struct numbers *cells = &sampling->cells;
    struct raster raster = {.dimensions = config->grid.dimensions};
    double longest = 0.0;
    for (int a = 0; a < MAX_DIMENSIONS; a++) {
        raster.axis[a] = a < raster.dimensions ? extent_of(&config->grid, sampling, a)
                                               : (struct raster_axis){1, -0.5, 0.5, 0.0, 0.0};
        longest = fmax(longest, raster.axis[a].end - raster.axis[a].start);
    }
    if (cells->count == raster.dimensions) {
        for (int a = 0; a < raster.dimensions; a++)
            raster.axis[a].count = (int64_t)cells->value[a];
    } else if (cells->count == 1) {
        fill_with_cubes(&raster, longest > 0.0 ? cells->value[0] / longest : 0.0);
    } else {
        for (int level = config->grid.levels; level >= 0; level--)
            if (fill_with_cubes(&raster, ldexp((double)config->scheme.order, level)) <=
                MOST_AUTOMATIC_SAMPLES)
                break;
    }
    return raster;
}

static bool check_corner(const struct grid *grid, const struct numbers *corner, const char *name,
                         const struct entries *entries, struct error *error)
{
    if (corner->count > 0 && corner->count != grid->dimensions)
        return entries_refuse(entries, name, error, "%s needs %d numbers, one for each axis", name,
                              grid->dimensions);
    for (int a = 0; a < corner->count; a++)
        if (corner->value[a] < grid->lower[a] || corner->value[a] > grid->upper[a])
            return entries_refuse(entries, name, error,
                                  "%s lies outside the box, whose %c runs from %.17g to %.17g",
                                  name, 'x' + a, grid->lower[a], grid->upper[a]);
    return true;
}

static bool check_axis(struct raster_axis axis, int letter, const struct grid_key_name *keys,
                       const struct entries *entries, struct error *error)
{
    const char *lower = keys[GRID_LOWER].text, *upper = keys[GRID_UPPER].text;
    if (axis.upper < axis.lower)
        return entries_refuse(entries, upper, error, "%s lies below %s along %c", upper, lower,
                              letter);
    if (raster_is_sliced(axis) && axis.count > 1)
        return entries_refuse(entries, keys[GRID_CELLS].text, error,
                              "the grid is a slice across %c, so %s must be 1 there", letter,
                              keys[GRID_CELLS].text);
    if (!raster_is_sliced(axis) && axis.end - axis.start <= 1e-14 * axis.end * (double)axis.count)
        return entries_refuse(
            entries, upper, error,
            "the grid's samples along %c are too thin to tell apart; for a slice, "
            "make %s equal %s there",
            letter, upper, lower);
    return true;
}

static bool check_fields(const struct config *config, unsigned fields, const char *name,
                         const struct entries *entries, struct error *error)
{
    const unsigned magnetic = 1U << EXTRA_CURRENT | 1U << EXTRA_DIV_B | 1U << EXTRA_BETA |
                              1U << EXTRA_ALFVEN_MACH | 1U << EXTRA_INTERIOR_CURRENT;
    if (extras_have(fields, EXTRA_POTENTIAL) && !config->gravity.self)
        return entries_refuse(entries, name, error,
                              "%s cannot have potential without gravity.self = true", name);
    if (fields & (1U << EXTRA_KELVIN | 1U << EXTRA_NUMBER_DENSITY) && !config_has_units(config))
        return entries_refuse(entries, name, error,
                              "%s cannot have kelvin or number_density without [units]", name);
    return config->physics.magnetic || !(fields & magnetic) ||
           entries_refuse(entries, name, error,
                          "%s cannot have current or div_b with physics.magnetic = false, nor "
                          "interior_current, beta or alfven_mach",
                          name);
}

static bool check_stream(const struct config *config, struct sampling sampling,
                         const struct entries *entries, struct error *error)
{
    const struct grid *grid = &config->grid;
    struct grid_key_name keys[GRID_KEYS];
    for (enum grid_key key = 0; key < GRID_KEYS; key++)
        keys[key] = grid_key_name(sampling.name, key);
    const char *cells = keys[GRID_CELLS].text;
    const int counts = sampling.cells.count;
    if (counts > 1 && counts != grid->dimensions)
        return entries_refuse(entries, cells, error,
                              "%s needs a count for each axis of the %dD mesh, or one for the "
                              "grid's longest side",
                              cells, grid->dimensions);
    if (!check_fields(config, sampling.fields, keys[GRID_FIELDS].text, entries, error) ||
        !check_corner(grid, &sampling.lower, keys[GRID_LOWER].text, entries, error) ||
        !check_corner(grid, &sampling.upper, keys[GRID_UPPER].text, entries, error))
        return false;
    const struct raster raster = sampling_raster(config, &sampling);
    double total = 1.0;
    for (int a = 0; a < grid->dimensions; a++) {
        if (!check_axis(raster.axis[a], 'x' + a, keys, entries, error))
            return false;
        total *= (double)raster.axis[a].count;
    }
    return total <= MOST_SAMPLES || (counts == 0 && !(sampling.interval > 0.0)) ||
           entries_refuse(entries, cells, error,
                          "%s makes %.3g samples, but a grid may have at most %.3g", cells, total,
                          MOST_SAMPLES);
}

/* The interval has no default, so that a mistyped name cannot start a stream that writes nothing.
 */
static bool read_named_stream(struct config *config, int n, const struct entries *entries,
                              struct error *error)
{
    struct sampling *sampling = &config->named_grids[n];
    memcpy(sampling->name, entries->grids[n].name, sizeof sampling->name);
    for (enum grid_key k = 0; k < GRID_KEYS; k++) {
        const struct grid_key_name name = grid_key_name(sampling->name, k);
        const struct key key = named_grid_key(n, k, &name);
        const struct entry *entry = &entries->grids[n].of_key[k];
        if (!entry->text && !key.fallback)
            return entries_refuse(entries, name.text, error,
                                  "%s is missing; a new stream of grids needs it", name.text);
        if (!value_parse(&key, entry->text ? entry->text : key.fallback, entry->origin, config,
                         error))
            return false;
    }
    if (sampling->interval == 0.0)
        sampling->interval = NAN;
    return true;
}

bool sampling_resolve(struct config *config, const struct entries *entries, struct error *error)
{
    config->named_grid_count = entries->grid_count;
    for (int n = 0; n < config->named_grid_count; n++)
        if (!read_named_stream(config, n, entries, error))
            return false;
    for (int stream = 0; stream <= config->named_grid_count; stream++)
        if (!check_stream(config, config_sampling(config, stream), entries, error))
            return false;
    return true;
}
