#include "src/app/log/log.h"

#include <inttypes.h>
#include <unistd.h>

#include "src/app/log/amounts.h"
#include "src/app/log/floor_report.h"
#include "src/app/log/units_report.h"
#include "src/diagnostics/memory_estimate.h"
#include "src/params/keys.h"
#include "src/params/sections/doubts.h"
#include "src/params/sections/units.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/phases.h"

enum { BAR_WIDTH = 20 };

static const char *word_of(const char *key, unsigned choice)
{
    return key_find(key)->choice((int)choice);
}

static const char *plural(int count)
{
    return count == 1 ? "" : "s";
}

void log_fullest_rank(const struct config *config, int ranks, const char *line_start)
{
    const struct rank_memory memory =
        estimate_fullest_rank(config, estimate_least_cells(config), ranks);
    char peak[SHORT_TEXT], program[SHORT_TEXT];
    printf("%s  fullest  about %s on one rank of %d, with %s for the program%s\n", line_start,
           format_bytes(rank_memory_peak(memory), peak), ranks,
           format_bytes(memory.program, program),
           config->grid.levels > 0 ? "; more as the mesh adapts" : "");
}

void log_banner(const struct config *config, const struct config *stored, const char *line_start)
{
    if (!comm_is_root())
        return;
    const struct grid *grid = &config->grid;
    printf("%sLodestone " LODESTONE_VERSION "\n", line_start);
    printf("%s  problem  %s, ", line_start, PROBLEMS[config->problem.name]->name);
    for (int axis = 0; axis < grid->dimensions; axis++)
        printf("%s%" PRId64, axis ? " x " : "", grid->cells[axis]);
    printf(" cells, to t = %s\n", units_report_time(config, config->time.end).text);
    printf("%s  scheme   order %d, %s, %s, %s, limiter %s\n", line_start, (int)config->scheme.order,
           config->physics.magnetic ? word_of("scheme.divergence", config->scheme.divergence)
                                    : "no field",
           word_of("scheme.riemann", config->scheme.riemann),
           word_of("scheme.integrator", config->scheme.integrator),
           word_of("scheme.limiter", config->scheme.limiter));
    printf("%s  machine  %d rank%s x %d thread%s, %s%s\n", line_start, comm_size(),
           plural(comm_size()), machine_threads(), plural(machine_threads()),
           isa_name(config->machine.isa),
           config->machine.precision == PRECISION_SINGLE ? ", single precision" : "");
    printf("%s  cores    %s%s\n", line_start, machine_affinity()->cores,
           comm_size() > 1 ? " (first rank)" : "");
    if (config_is_driven(config))
        printf("%s  driving  %s %g, at k = %g to %g\n", line_start,
               isnan(config->driving.mach) ? "power" : "Mach",
               isnan(config->driving.mach) ? config->driving.power : config->driving.mach,
               config->driving.k_min, config->driving.k_max);
    units_report_scales(config, line_start);
    const double base = (double)grid_base_count(grid);
    char total[SHORT_TEXT], each[SHORT_TEXT];
    printf("%s  memory   about %s (%s per cell)\n", line_start,
           format_bytes(estimate_bytes(config, base), total),
           format_bytes(estimate_bytes(config, base) / base, each));
    if (grid->levels > 0) {
        double most = ldexp(base, grid->dimensions * grid->levels);
        most = config->amr.max_cells > 0 ? fmin(most, (double)config->amr.max_cells) : most;
        printf("%s  refined  up to level %d: at most %.0f cells and %s\n", line_start, grid->levels,
               most, format_bytes(estimate_bytes(config, most), total));
    }
    log_fullest_rank(config, comm_size(), line_start);
    printf("%s  output   %s\n", line_start, config->output.directory);
    fflush(stdout);
    if (machine_affinity()->is_crowded)
        comm_warn("threads share a core, which slows them all; check the ranks, OMP_NUM_THREADS "
                  "and the pinning");
    if (machine_affinity()->leaves_cores_idle)
        comm_warn("threads share a core's hyperthreads while other cores of the node have none; "
                  "under Slurm, ask for --threads-per-core=1");
    config_warn_of_idle_keys(config, stored);
    doubts_warn_of_settings(config);
    units_warn_of_scales(config);
}

void log_resumed(const struct solution *solution, const char *path)
{
    if (comm_is_root())
        printf("  resumed  %s, at t = %s (step %" PRId64 ")\n", path,
               units_report_time(solution->config, solution->now.time).text, solution->step);
    fflush(stdout);
}

static double fraction_done(const struct solution *solution)
{
    const struct config *config = solution->config;
    const double by_time = config->time.end > 0.0 ? solution->now.time / config->time.end : 1.0;
    if (config->time.max_steps <= 0)
        return by_time;
    return fmax(by_time, (double)solution->step / (double)config->time.max_steps);
}

struct progress progress_begin(const struct solution *solution)
{
    const double now = machine_clock();
    const double fraction = fraction_done(solution);
    return (struct progress){isatty(STDOUT_FILENO), now, fraction, now, fraction};
}

static void print_progress(struct progress *progress, const struct solution *solution,
                           const struct stepper *stepper)
{
    const double now = machine_clock();
    const double fraction = fraction_done(solution);
    const double remaining =
        (now - progress->start_clock) * (1.0 - fraction) / (fraction - progress->start_fraction);
    if (progress->on_terminal) {
        fputs("\r[", stdout);
        for (int i = 0; i < BAR_WIDTH; i++)
            putchar(i + 1 <= fraction * BAR_WIDTH ? '#' : '.');
        fputs("] ", stdout);
    }
    char text[SHORT_TEXT];
    const bool has_units = config_has_units(solution->config);
    const double unit = has_units ? units_physical(solution->config).megayears : 1.0;
    printf("%3d%%  t%s %-9.4g step %-6" PRId64 " dt %.1e  %s left", (int)(100.0 * fraction),
           has_units ? "/Myr" : "", unit * solution->now.time, solution->step,
           unit * stepper->last_step, format_duration(remaining, text));
    if (stepper->retries > 0)
        printf("  retries %" PRId64, stepper->retries);
    fputs(progress->on_terminal ? "\033[K" : "\n", stdout);
    fflush(stdout);
    progress->shown_clock = now;
    progress->shown_fraction = fraction;
}

void progress_show(struct progress *progress, const struct solution *solution,
                   const struct stepper *stepper)
{
    const double silence = machine_clock() - progress->shown_clock;
    const bool new_tenth =
        floor(10.0 * fraction_done(solution)) > floor(10.0 * progress->shown_fraction);
    if (comm_is_root() && (new_tenth || silence > (progress->on_terminal ? 0.2 : 60.0)))
        print_progress(progress, solution, stepper);
}

void progress_end(struct progress *progress, struct solution *solution,
                  const struct stepper *stepper, const struct adaptation *adaptation, bool finished)
{
    const struct floor_fractions floors = floor_report_fractions(stepper, solution);
    if (!comm_is_root())
        return;
    if (progress->on_terminal)
        putchar('\n');
    if (solution->config->grid.levels > 0)
        printf("The mesh changed %" PRId64 " times and had up to %" PRId64
               " cells. Repartitions: %" PRId64
               "; largest imbalance: %.1f%% in cells, %.1f%% in cost.\n",
               adaptation->meshes, adaptation_most_cells(adaptation, &solution->domain.mesh),
               adaptation->repartitions, 100.0 * adaptation->largest_imbalance,
               100.0 * adaptation->largest_cost_imbalance);
    if (stepper->mended_cells > 0)
        printf("Spoiled cell means that were mended in place: %" PRId64 ".\n",
               stepper->mended_cells);
    if (stepper->split_steps > 0)
        printf("Steps in which diffusion took super-time-steps: %" PRId64 ".\n",
               stepper->split_steps);
    if (stepper->retries > 0)
        printf("Retries of steps that spoiled a cell mean: %" PRId64 ".\n", stepper->retries);
    if (floors.count > 0.0)
        printf("Cell means raised to a floor: %.0f, which added %.2g of the mass and %.2g of the "
               "energy.\n",
               floors.count, floors.mass, floors.energy);
    if (finished) {
        printf("Reached t = %s in %" PRId64 " steps and %.3g s",
               units_report_time(solution->config, solution->now.time).text, solution->step,
               machine_clock());
        if (stepper->cell_stages > 0)
            printf(" (%.3g ns per cell and stage)",
                   1e9 * phase_step_seconds() / (double)stepper->cell_stages);
        printf(". Results are in %s\n", solution->config->output.directory);
    }
    fflush(stdout);
}
