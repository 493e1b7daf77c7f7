/* The section [driving], and what depends on its turnover time. */
#include "src/params/key_table.h"
#include "src/physics/driving/band.h"
#include "src/physics/driving/scales.h"
#include "src/util/comm.h"

DEFINE_CHOICES(driving_spectra, "parabolic", "band", "power_law")
DEFINE_CONDITION(driven, config_is_driven(c), "driving.mach or driving.power")
DEFINE_CONDITION(power_law, c->driving.spectrum == DRIVING_POWER_LAW,
                 "driving.spectrum = power_law")

/* clang-format off */
static const struct key TABLE[] = {
    {KEY(driving.mach, KEY_REAL, "none", "Drives turbulence, and holds it at this rms Mach number."),
     FROM_TO(1e-6, 1e6), OPTIONAL},
    {KEY(driving.power, KEY_REAL, "none", "Drives turbulence with this energy per time, in the whole box."),
     FROM_TO(1e-150, 1e150), OPTIONAL},
    {KEY(driving.solenoidal, KEY_REAL, "1",
         "The weight of the force's solenoidal part; its compressive part has one minus this."),
     FROM_TO(0, 1), .needs = &driven},
    {KEY(driving.spectrum, KEY_CHOICE, "parabolic", "The shape of the force's spectrum, summed over shells."),
     .choice = driving_spectra, .needs = &driven},
    {KEY(driving.slope, KEY_REAL, "-2", "That spectrum's power of k."), FROM_TO(-20, 20), .needs = &power_law},
    {KEY(driving.k_min, KEY_REAL, "auto",
         "The least driven wave number, in periods per longest side; auto is 1 per shortest side."),
     FROM_TO(0, MAX_WAVE_NUMBER), .unset_word = "auto", .needs = &driven},
    {KEY(driving.k_max, KEY_REAL, "auto",
         "The largest driven wave number; auto is 3 periods per shortest side, and the limit 32."),
     FROM_TO(1, MAX_WAVE_NUMBER), .unset_word = "auto", .needs = &driven},
    {KEY(driving.anisotropic, KEY_SWITCH, "false",
         "Takes the band's waves as the box has them, even if that favours an axis or leaves one out."),
     .needs = &driven},
    {KEY(driving.correlation_time, KEY_REAL, "auto",
         "The force's correlation time; auto is the turnover time."),
     POSITIVE, .unset_word = "auto", .needs = &driven},
    {.name = "driving.envelope", .type = KEY_FORMULA, .fallback = "none", OPTIONAL, .needs = &driven,
     .meaning = "A formula of position that multiplies the force.",
     .offset = offsetof(struct config, problem.formula[FORMULA_ENVELOPE])},
    {KEY(driving.seed, KEY_INTEGER, "1", "Chooses the random force; it is the same on any mesh."),
     FROM_TO(0, 1e15), .needs = &driven},
    {KEY(driving.end, KEY_REAL, "none", "The time at which the driving stops."),
     NOT_NEGATIVE, OPTIONAL, .needs = &driven},
};
/* clang-format on */

/* The default band, in periods per shortest side. */
#define USUAL_K_MIN 1.0
#define USUAL_K_MAX 3.0

/* To a driven wave. On a coarser mesh the acceleration limits the step. */
#define LEAST_CELLS_FOR_LONGER_STEPS 15.5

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

static bool is_isotropic(const struct config *config, const struct entries *entries,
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

static double expected_mach(const struct config *config)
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
    if (!config_is_periodic(config) && !entries_have(entries, "statistics.interval"))
        config->statistics.interval = 0.5 * turnover;
    if (config_is_periodic(config) && !entries_have(entries, "output.spectrum_interval"))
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

/* The longer step of dg83 shows in the error of a smooth sound wave, but not in turbulence. Its two
 * further stages pay only in 3D, and where neither the force nor diffusion limits the step. */
static bool suits_longer_steps(const struct config *config)
{
    return config_is_driven(config) && config->grid.dimensions == 3 && config->scheme.order == 3 &&
           isnan(config->scheme.cfl) && isnan(config->driving.correlation_time) &&
           !config_diffuses(config) && config->amr.levels == 0 &&
           driving_length(config) > LEAST_CELLS_FOR_LONGER_STEPS * config->grid.base_size;
}

static bool resolve(struct config *config, const struct entries *entries, struct error *error)
{
    if (!check_copies(config, entries, error) || !choose_target(config, entries, error))
        return false;
    const char *name = isnan(config->driving.mach) ? "driving.power" : "driving.mach";
    if (config_is_driven(config) && config->grid.dimensions == 1)
        return entries_refuse(entries, name, error, "%s needs a box in 2D or 3D", name);
    if (config_is_driven(config) && !resolve_band(config, entries, error))
        return false;
    if (config->problem.field_shape == FIELD_RANDOM && !resolve_field_band(config, entries, error))
        return false;
    if (key_applies(key_find("problem.turnovers"), config) &&
        !time_turbulence(config, entries, error))
        return false;
    if (config->scheme.integrator == INTEGRATOR_AUTO && suits_longer_steps(config))
        config->scheme.integrator = INTEGRATOR_DG83;
    config->driving.expected_mach = expected_mach(config);
    if (config->output.spectrum_interval == 0.0)
        config->output.spectrum_interval = NAN;
    return !config_has_spectra(config) ||
           (config->grid.dimensions > 1 && config_is_periodic(config)) ||
           entries_refuse(entries, "output.spectrum_interval", error,
                          "output.spectrum_interval needs a periodic box in 2D or 3D");
}

const struct physics_keys keys_driving = {TABLE, COUNT_OF(TABLE), .resolve = resolve,
                                          .may_run = is_isotropic};
