#include "src/settings/driving.h"

#include "src/base/comm.h"

/* So that a wave on the edge of the band is inside, whatever the round-off in the box's sides. */
#define EDGE 1e-9

double driving_length(const struct config *config)
{
    return 2.0 * problem_longest_period(&config->problem, &config->grid) /
           (config->driving.k_min + config->driving.k_max);
}

double driving_speed(const struct config *config, double density, double sound_speed)
{
    if (isnan(config->driving.power))
        return config->driving.mach * sound_speed;
    const double per_mass = config->driving.power / (density * grid_volume(&config->grid));
    return cbrt(2.0 * per_mass * driving_length(config)); /* v^2 / 2 decays in one turnover */
}

int64_t driving_period(const struct config *config, int axis)
{
    return config->grid.cells[axis] / problem_copies(&config->problem, axis);
}

static int64_t most_cells(const struct config *config)
{
    int64_t most = 0;
    for (int axis = 0; axis < config->grid.dimensions; axis++)
        most = driving_period(config, axis) > most ? driving_period(config, axis) : most;
    return most;
}

double driving_variance(const struct config *config, const int n[3], double k[3])
{
    const double low = config->driving.k_min;
    const double high = config->driving.k_max;
    for (int axis = 0; axis < 3; axis++)
        k[axis] = n[axis]
                      ? n[axis] * (double)most_cells(config) / (double)driving_period(config, axis)
                      : 0.0;
    const double size = sqrt(k[0] * k[0] + k[1] * k[1] + k[2] * k[2]);
    if (size < low - EDGE || size > high + EDGE)
        return 0.0;
    const double per_wave =
        pow(size, 1 - config->grid.dimensions); /* a shell holds k^(D - 1) waves */
    if (config->driving.spectrum == DRIVING_PARABOLIC)
        return size > low + EDGE && size < high - EDGE ? per_wave * (size - low) * (high - size)
                                                       : 0.0;
    return per_wave *
           (config->driving.spectrum == DRIVING_BAND ? 1.0 : pow(size, config->driving.slope));
}

bool driving_next_wave(const struct config *config, int n[3])
{
    const int most = (int)config->driving.k_max;
    for (int axis = 0; axis < config->grid.dimensions; n[axis++] = -most)
        if (++n[axis] <= most)
            return true;
    return false;
}

static bool check_box(const struct config *config, const struct entries *entries, const char *name,
                      struct error *error)
{
    bool fits = config->grid.dimensions > 1;
    for (int face = 0; face < 2 * config->grid.dimensions; face++)
        fits = fits && config->grid.boundary[face] == BOUNDARY_PERIODIC;
    return fits ||
           entries_refuse(entries, name, error, "%s needs a periodic box in 2D or 3D", name);
}

/* Either key on the command line replaces the other in the file, and either replaces a default. */
static bool choose_target(struct config *config, const struct entries *entries, struct error *error)
{
    const struct entry *mach = entry_of(entries, key_find("driving.mach"));
    const struct entry *power = entry_of(entries, key_find("driving.power"));
    if (isnan(config->driving.mach) || isnan(config->driving.power))
        return true;
    if (mach->text && mach->overrides_file == power->overrides_file)
        return entries_refuse(entries, "driving.power", error,
                              "set driving.mach or driving.power, not both");
    *(mach->overrides_file ? &config->driving.power : &config->driving.mach) = NAN;
    return true;
}

static bool check_band(const struct config *config, const struct entries *entries,
                       struct error *error)
{
    const char *blamed = entries_have(entries, "driving.k_max") ? "driving.k_max" : "driving.k_min";
    if (config->driving.k_max > (double)most_cells(config))
        return entries_refuse(entries, blamed, error,
                              "driving.k_max = %g drives waves shorter than a cell; lower it, or "
                              "raise mesh.cells",
                              config->driving.k_max);
    for (int n[3] = {0}; driving_next_wave(config, n);)
        if (driving_variance(config, n, (double[3]){0}) > 0.0)
            return true;
    return entries_refuse(
        entries, blamed, error,
        "no wave of this box lies between driving.k_min = %g and driving.k_max = %g",
        config->driving.k_min, config->driving.k_max);
}

static double sound_of_turbulence(const struct config *config)
{
    return config->physics.eos == GAS_ISOTHERMAL ? config->physics.sound_speed : 1.0;
}

double driving_expected_mach(const struct config *config)
{
    if (isnan(config->driving.power) || !key_applies(key_find("problem.turnovers"), config))
        return config->driving.mach;
    return driving_speed(config, 1.0, sound_of_turbulence(config)) / sound_of_turbulence(config);
}

/* The problem turbulence measures its times in turnovers; its density is 1. */
static bool time_turbulence(struct config *config, const struct entries *entries,
                            struct error *error)
{
    if (!config_is_driven(config))
        return entries_have(entries, "time.end") ||
               entries_refuse(entries, "driving.mach", error, "with no driving, set time.end");
    const double turnover =
        driving_length(config) / driving_speed(config, 1.0, sound_of_turbulence(config));
    if (!(turnover > 1e-290 && turnover < 1e290))
        return entries_refuse(entries, "driving.mach", error, "the turnover time would be %g",
                              turnover);
    if (!entries_have(entries, "time.end"))
        config->time.end = config->problem.turnovers * turnover;
    else if (entry_of(entries, key_find("problem.turnovers"))->overrides_file)
        comm_warn("problem.turnovers does not set the length of the run, because time.end does");
    if (!entries_have(entries, "output.spectrum_interval"))
        config->output.spectrum_interval = 0.5 * turnover;
    if (!entries_have(entries, "output.snapshot_interval"))
        config->output.snapshot_interval = 0.2 * config->problem.turnovers * turnover;
    return true;
}

static bool check_copies(const struct config *config, const struct entries *entries,
                         struct error *error)
{
    const int count = config->problem.copies.count;
    bool fits = count == 0 || count == config->grid.dimensions;
    for (int axis = 0; fits && axis < count; axis++)
        fits = config->grid.cells[axis] % problem_copies(&config->problem, axis) == 0;
    return fits ||
           entries_refuse(entries, "problem.copies", error,
                          "problem.copies needs a count for each axis that divides its mesh.cells");
}

bool driving_resolve(struct config *config, const struct entries *entries, struct error *error)
{
    if (!check_copies(config, entries, error) || !choose_target(config, entries, error))
        return false;
    const char *name = isnan(config->driving.mach) ? "driving.power" : "driving.mach";
    if (config_is_driven(config) &&
        !(check_box(config, entries, name, error) && check_band(config, entries, error)))
        return false;
    if (key_applies(key_find("problem.turnovers"), config) &&
        !time_turbulence(config, entries, error))
        return false;
    if (config->output.spectrum_interval == 0.0)
        config->output.spectrum_interval = NAN;
    return !config_has_spectra(config) ||
           check_box(config, entries, "output.spectrum_interval", error);
}
