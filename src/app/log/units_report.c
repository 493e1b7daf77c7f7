#include "src/app/log/units_report.h"

#include "src/params/sections/units.h"

static struct time_text text_of(const struct config *config, double time, int digits)
{
    struct time_text result;
    if (config_has_units(config))
        snprintf(result.text, sizeof result.text, "%.*g = %.4g Myr", digits, time,
                 time * units_physical(config).megayears);
    else
        snprintf(result.text, sizeof result.text, "%.*g", digits, time);
    return result;
}

struct time_text units_report_time(const struct config *config, double time)
{
    return text_of(config, time, 6);
}

struct time_text units_report_step(const struct config *config, double step)
{
    return text_of(config, step, 3);
}

void units_report_scales(const struct config *config, const char *line_start)
{
    if (!config_has_units(config))
        return;
    const struct physical_units units = units_physical(config);
    const struct grid *grid = &config->grid;
    printf("%s  units    p / rho = 1 is %.5g K, and t = 1 is %.5g s; rho = 1 is %.5g cm^-3, and "
           "B = 1 is %.5g microgauss\n",
           line_start, units.kelvin, config->units.length / config->units.velocity, units.per_cm3,
           units.microgauss);
    printf("%s  box      ", line_start);
    for (int axis = 0; axis < grid->dimensions; axis++)
        printf("%s%.4g", axis ? " x " : "",
               (grid->upper[axis] - grid->lower[axis]) * units.parsecs);
    printf(" pc, in cells of %.4g pc", grid->base_size * units.parsecs);
    if (grid->levels > 0)
        printf(" down to %.4g pc", grid_cell_size(grid, grid->levels) * units.parsecs);
    putchar('\n');
}

void units_report_gas(const struct config *config, const struct lodestone_gas *mean,
                      const char *line_start)
{
    if (!config_has_units(config))
        return;
    static const char *const per[] = {" per pc^2", " per pc", ""};
    const struct physical_units units = units_physical(config);
    const struct grid *grid = &config->grid;
    const double gamma = config->physics.eos == GAS_IDEAL ? config->physics.gamma : 1.0;
    const double heat = config->physics.eos == GAS_IDEAL
                            ? mean->pressure / mean->rho
                            : config->physics.sound_speed * config->physics.sound_speed;
    double mass = mean->rho * units.solar_masses;
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        mass *=
            axis < grid->dimensions ? grid->upper[axis] - grid->lower[axis] : 1.0 / units.parsecs;
    printf("%s  gas      at first %.4g solar masses%s, at a mean of %.4g cm^-3 and %.4g K\n",
           line_start, mass, per[grid->dimensions - 1], mean->rho * units.per_cm3,
           heat * units.kelvin);
    printf("%s           sound travels at %.4g km/s", line_start,
           sqrt(gamma * heat) * units.km_per_s);
    if (config->physics.magnetic)
        printf(", and the rms field is %.4g microgauss", mean->b[0] * units.microgauss);
    putchar('\n');
}
