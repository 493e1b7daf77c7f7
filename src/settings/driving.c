#include "src/settings/driving.h"

#include "src/base/comm.h"
#include "src/driving/band.h"

/* The default band, in periods per shortest side. */
#define USUAL_K_MIN 1.0
#define USUAL_K_MAX 3.0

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

static double aspect_ratio(const struct config *config)
{
    return (double)band_longest_period(config) / (double)band_shortest_period(config);
}

static void follow_short_side(const struct config *config, double *k_min, double *k_max)
{
    *k_min = isnan(*k_min) ? USUAL_K_MIN * aspect_ratio(config) : *k_min;
    *k_max = isnan(*k_max) ? USUAL_K_MAX * aspect_ratio(config) : *k_max;
}

static bool check_reach(const struct config *config, const struct entries *entries,
                        const char *name, double k, double most, struct error *error)
{
    return k <= fmin(most * aspect_ratio(config), MAX_WAVE_NUMBER) ||
           entries_refuse(entries, name, error,
                          "%s = %g is past its limit of %g periods per shortest side, and %d per "
                          "longest",
                          name, k, most, MAX_WAVE_NUMBER);
}

static bool resolve_band(struct config *config, const struct entries *entries, struct error *error)
{
    const char *blamed = entries_have(entries, "driving.k_max") ? "driving.k_max" : "driving.k_min";
    follow_short_side(config, &config->driving.k_min, &config->driving.k_max);
    if (config->driving.k_max > (double)band_longest_period(config))
        return entries_refuse(entries, blamed, error,
                              "driving.k_max = %g drives waves shorter than a cell; lower it, or "
                              "raise mesh.cells",
                              config->driving.k_max);
    if (!check_reach(config, entries, "driving.k_max", config->driving.k_max, MAX_DRIVEN_K, error))
        return false;
    return band_weigh(config) ||
           entries_refuse(
               entries, blamed, error,
               "no wave of this box lies between driving.k_min = %g and driving.k_max = %g",
               config->driving.k_min, config->driving.k_max);
}

static bool resolve_field_band(struct config *config, const struct entries *entries,
                               struct error *error)
{
    struct problem_settings *problem = &config->problem;
    follow_short_side(config, &problem->field_k_min, &problem->field_k_max);
    return check_reach(config, entries, "problem.field_k_max", problem->field_k_max, MAX_FIELD_K,
                       error);
}

bool driving_refuse_anisotropic(const struct config *config, const struct entries *entries,
                                struct error *error)
{
    if (!config_is_driven(config) || config->driving.is_isotropic || config->driving.anisotropic)
        return true;
    return entries_refuse(
        entries, "driving.k_max", error,
        "up to driving.k_max = %g periods per longest side, the band has too few "
        "waves along the box's shortest side to be isotropic; raise it to %g or "
        "more, or set driving.anisotropic = true",
        config->driving.k_max,
        fmax(config->driving.k_min + aspect_ratio(config), 2.0 * aspect_ratio(config)));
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
        !(check_box(config, entries, name, error) && resolve_band(config, entries, error)))
        return false;
    if (config->problem.field_shape == FIELD_RANDOM && !resolve_field_band(config, entries, error))
        return false;
    if (key_applies(key_find("problem.turnovers"), config) &&
        !time_turbulence(config, entries, error))
        return false;
    if (config->output.spectrum_interval == 0.0)
        config->output.spectrum_interval = NAN;
    return !config_has_spectra(config) ||
           check_box(config, entries, "output.spectrum_interval", error);
}

double driving_peak_acceleration(const struct config *config, double speed, bool is_steady)
{
    return (is_steady ? 7.0 : 22.0) * speed * speed / driving_length(config);
}

/* Below Mach 2 there are no voids. In a stronger field, their Alfven waves are part of the cascade.
 */
bool driving_slows_voids(const struct config *config, double sound_over_alfven)
{
    const double mach = driving_expected_mach(config);
    return config->scheme.slow_voids && config_can_slow_voids(config) &&
           fmin(mach, mach * sound_over_alfven) > 1.9;
}
