#include "src/report/forecast.h"

#include <stdlib.h>

#include "src/base/text.h"
#include "src/cost/memory_estimate.h"
#include "src/report/amounts.h"

/* Two periodic ones, one to stop at, and the one that is being written. */
enum { MOST_CHECKPOINTS = 4 };

static struct run_size size_of(const struct config *config, double cells, double steps)
{
    const double most = config->time.max_steps < 0 ? INFINITY : (double)config->time.max_steps;
    return steps <= most ? (struct run_size){cells, steps, config->time.end}
                         : (struct run_size){cells, most, config->time.end * most / steps};
}

struct forecast forecast_of(const struct solution *solution, const struct step_estimate *estimate)
{
    const struct config *config = solution->config;
    const struct grid *grid = &config->grid;
    const int pinned = config->amr.box_level > 0 ? (int)config->amr.box_level : 0;
    const double finest = ldexp((double)grid_base_count(grid), grid->dimensions * grid->levels);
    const double most = config->amr.max_cells > 0 ? (double)config->amr.max_cells : INFINITY;
    struct forecast forecast = {
        .is_range = grid->levels > 0 && !isnan(config->amr.threshold),
        .size = {size_of(config, estimate_least_cells(config), ldexp(estimate->steps, pinned)),
                 size_of(config, fmin(finest, most), ldexp(estimate->steps, grid->levels))}};
    for (int end = 0; end < 2; end++)
        forecast.disk[end] = estimate_disk(config, &solution->scheme, forecast.size[end]);
    return forecast;
}

void forecast_print_steps(const struct config *config, const struct step_estimate *estimate)
{
    if (config_is_driven(config))
        printf("#   steps    about %.0f, by a model of the stirred flow\n", estimate->steps);
    else
        printf("#   steps    about %.0f, if the first step of %.3g lasts\n", estimate->steps,
               estimate->first_step);
    if (config->grid.levels > 0)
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

void forecast_print_time(const struct forecast *forecast, const struct cell_costs *costs)
{
    for (int end = 0; end <= forecast->is_range; end++) {
        const struct run_size *size = &forecast->size[end];
        const double *count = forecast->disk[end].count;
        const double seconds = size->cells * (costs->setup + size->steps * costs->step +
                                              count[STREAM_HISTORY] * costs->history_row +
                                              count[STREAM_SPECTRUM] * costs->spectrum);
        const double hours = seconds / 3600.0;
        printf(end ? "#            fully refined, " : "#   time     about ");
        printf(hours < 999.5 ? "%.3g core-hours" : "%.0f core-hours", hours);
        if (end == 0)
            printf(", at this machine's %.0f ns per cell and step", 1e9 * costs->step);
        putchar('\n');
    }
}
