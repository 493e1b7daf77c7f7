#include "src/app/forecast/forecast.h"

#include <stdlib.h>

#include "src/app/log/amounts.h"
#include "src/app/log/units_report.h"
#include "src/diagnostics/memory_estimate.h"
#include "src/params/sections/courant.h"
#include "src/util/text.h"

/* Two periodic ones, one to stop at, and the one that is being written. */
enum { MOST_CHECKPOINTS = 4 };

/* The factor by which a short trial may miss the cost of a step. */
#define TRIAL_ERROR 1.25

/* A step lands on the time of each snapshot and grid. */
static double landings(const struct config *config, double duration)
{
    double most = 0.0;
    for (enum stream stream = STREAM_SNAPSHOT; stream < STREAMS; stream++)
        most = fmax(most, floor(duration / stream_interval(config, stream)));
    return most;
}

static struct run_size size_of(const struct config *config, struct run_mark from, double cells,
                               double steps)
{
    const double duration = config->time.end - from.time;
    const double most =
        config->time.max_steps < 0 ? INFINITY : (double)(config->time.max_steps - from.step);
    steps = fmax(steps, landings(config, duration));
    return steps <= most ? (struct run_size){cells, steps, duration}
                         : (struct run_size){cells, most, duration * most / steps};
}

/* As a fraction of the finest level's. Each level reaches a few of its cells beyond the box. */
static double steps_around_box(const struct config *config, double cells)
{
    const struct grid *grid = &config->grid;
    const double fraction = courant_local_fraction(config);
    double covered = 0.0, steps = 0.0;
    for (int level = (int)config->amr.box_level; fraction > 0.0 && level >= 0; level--) {
        double all = 1.0;
        for (int axis = 0; axis < grid->dimensions; axis++) {
            const double side =
                config->amr.box_upper.value[axis] - config->amr.box_lower.value[axis];
            all *= fmin(ldexp((double)grid->cells[axis], level),
                        level > 0 ? side / grid_cell_size(grid, level) + 3.0 : INFINITY);
        }
        steps += ldexp(all - covered, level - (int)config->amr.box_level) / fraction;
        covered = all / grid_children(grid);
    }
    return steps > 0.0 ? fmin(1.0, steps / cells) : 1.0;
}

struct forecast forecast_of(const struct solution *solution, const struct step_estimate *estimate)
{
    const struct config *config = solution->config;
    const struct grid *grid = &config->grid;
    const struct run_mark from = estimate->from;
    const bool is_measured = estimate->cells > 0.0;
    const int pinned = config->amr.box_level > 0 && !is_measured ? (int)config->amr.box_level : 0;
    const double cells = is_measured ? estimate->cells : estimate_least_cells(config);
    const double finest = ldexp((double)grid_base_count(grid), grid->dimensions * grid->levels);
    const double most = config->amr.max_cells > 0 ? (double)config->amr.max_cells : INFINITY;
    struct forecast forecast = {
        .is_range = grid->levels > 0 && !isnan(config->amr.threshold),
        .size = {size_of(config, from, cells, ldexp(estimate->steps, pinned)),
                 size_of(config, from, fmin(finest, most),
                         ldexp(estimate->steps, is_measured ? 0 : grid->levels))},
        .likely = {size_of(config, from, cells, ldexp(estimate->least, pinned)),
                   size_of(config, from, cells, ldexp(estimate->most, pinned))},
        .stepping_fraction = {is_measured ? estimate->stepping_fraction
                              : pinned    ? steps_around_box(config, cells)
                                          : 1.0,
                              is_measured ? estimate->stepping_fraction : 1.0},
        .has_likely = estimate->most > 0.0};
    for (int end = 0; end < 2; end++)
        forecast.disk[end] = estimate_disk(config, &solution->scheme, forecast.size[end]);
    return forecast;
}

void forecast_print_steps(const struct config *config, const struct step_estimate *estimate)
{
    const double least = landings(config, config->time.end - estimate->from.time);
    printf("#   steps    about %.0f", fmax(least, estimate->steps));
    if (estimate->cells > 0.0)
        printf(" more%s, by the %.0f up to t = %s\n",
               config->grid.levels > 0 ? " of the finest" : "", (double)estimate->from.step,
               units_report_time(config, estimate->from.time).text);
    else if (least > estimate->steps)
        puts(", one for each output");
    else if (config_is_driven(config))
        puts(", by a model of the stirred flow");
    else
        printf(", if the first step of %s lasts\n",
               units_report_step(config, estimate->first_step).text);
    if (estimate->most > least)
        printf("#            likely from %.0f to %.0f\n", floor(fmax(least, estimate->least)),
               ceil(estimate->most));
    if (config->grid.levels > 0 && estimate->cells == 0.0)
        printf("#            and %d times as many at the finest level\n", 1 << config->grid.levels);
    if (config->time.max_steps >= 0)
        printf("#            but no more than time.max_steps = %.0f\n",
               (double)config->time.max_steps);
}

static void print_files(const struct disk_estimate *disk, enum stream stream, const char *name)
{
    char text[SHORT_TEXT];
    if (disk->count[stream] > 0.0)
        printf(", with %.0f %s%s of %s", disk->count[stream], name,
               disk->count[stream] == 1.0 ? "" : "s", format_bytes(disk->bytes[stream], text));
}

void forecast_print_disk(const struct config *config, const struct forecast *forecast)
{
    for (int end = 0; end <= forecast->is_range; end++) {
        const struct disk_estimate *disk = &forecast->disk[end];
        char text[SHORT_TEXT];
        printf(end ? "#            fully refined, %s" : "#   disk     about %s",
               format_bytes(disk->total, text));
        print_files(disk, STREAM_SNAPSHOT, "snapshot");
        print_files(disk, STREAM_TRACERS, "tracer file");
        print_files(disk, STREAM_GRID, "grid");
        for (int n = 0; n < config->named_grid_count; n++) {
            char *name = text_format("%s grid", config->named_grids[n].name);
            print_files(disk, (enum stream)(STREAM_NAMED_GRID + n), name);
            free(name);
        }
        printf("; up to %d checkpoints add %s each\n", MOST_CHECKPOINTS,
               format_bytes(disk->bytes[STREAM_SNAPSHOT], text));
    }
}

static void print_hours(const char *before, const struct run_size *size, const double *count,
                        const struct cell_costs *costs, double stepping_fraction, double factor)
{
    const double seconds =
        size->cells *
        (costs->setup + size->steps * stepping_fraction * costs->step +
         count[STREAM_HISTORY] * costs->history_row + count[STREAM_SPECTRUM] * costs->spectrum);
    const double hours = factor * seconds / 3600.0;
    printf(hours < 999.5 ? "%s%.3g" : "%s%.0f", before, hours);
}

void forecast_print_time(const struct forecast *forecast, const struct cell_costs *costs)
{
    const double *count = forecast->disk[0].count;
    print_hours("#   time     about ", &forecast->size[0], count, costs,
                forecast->stepping_fraction[0], 1.0);
    printf(" core-hours, at this machine's %.0f ns per cell and step\n", 1e9 * costs->step);
    if (forecast->has_likely) {
        print_hours("#            likely from ", &forecast->likely[0], count, costs,
                    forecast->stepping_fraction[0], 1.0 / TRIAL_ERROR);
        print_hours(" to ", &forecast->likely[1], count, costs, forecast->stepping_fraction[0],
                    TRIAL_ERROR);
        putchar('\n');
    }
    if (forecast->is_range) {
        print_hours("#            fully refined, ", &forecast->size[1], forecast->disk[1].count,
                    costs, forecast->stepping_fraction[1], 1.0);
        puts(" core-hours");
    }
}
