/* The section [cooling]. */
#include "src/params/key_table.h"
#include "src/physics/cooling/table.h"

DEFINE_CHOICES(named_curves, "none", "koyama_inutsuka")
DEFINE_CHOICES(table_logs, "auto", "both", "temperature", "lambda", "neither")
DEFINE_CHOICES(densities, "auto", "particles", "hydrogen", "electron_hydrogen", "electron_ion")
DEFINE_CONDITION(cooled, config_cools(c), "cooling.lambda, table, curve or heating")
DEFINE_CONDITION(tabulated, *c->cooling.table, "cooling.table")
DEFINE_CONDITION(cooled_in_cgs, config_cools(c) && config_has_units(c), "cooling and [units]")
DEFINE_CONDITION(by_hydrogen, config_counts_hydrogen(c),
                 "cooling.densities = hydrogen, electron_hydrogen or electron_ion")

/* clang-format off */
static const struct key TABLE[] = {
    {.name = "cooling.lambda", .type = KEY_FORMULA, .fallback = "none", OPTIONAL,
     .meaning = "Lambda, in T: the gas loses rho^2 Lambda per volume and time; with [units], n^2 Lambda.",
     .offset = offsetof(struct config, problem.formula[FORMULA_COOLING])},
    {KEY(cooling.table, KEY_INPUT, "none", "Instead, a text file of log T and log Lambda."), OPTIONAL},
    {KEY(cooling.curve, KEY_CHOICE, "none", "Instead, a built-in curve. It needs [units]."),
     .choice = named_curves},
    {KEY(cooling.heating, KEY_REAL, "auto",
         "Gamma: the gas gains rho Gamma per volume and time; with [units], n Gamma. Auto is a built-in curve's own, or 0."),
     NOT_NEGATIVE, .unset_word = "auto"},
    {KEY(cooling.min_temperature, KEY_REAL, "auto",
         "Nothing cools below this T, nor below a table's first; auto is 2.725 K with [units]."),
     NOT_NEGATIVE, .unset_word = "auto", .needs = &cooled},
    {KEY(cooling.densities, KEY_CHOICE, "auto",
         "The two number densities that multiply Lambda; auto is particles, but a table must say."),
     .choice = densities, .needs = &cooled_in_cgs},
    {KEY(cooling.hydrogen_fraction, KEY_REAL, "0.7", "Hydrogen's fraction of the mass. The rest is helium."),
     ABOVE_UP_TO(0, 1), .needs = &by_hydrogen},
    {KEY(cooling.table_columns, KEY_INTEGERS, "auto",
         "The table's columns of T and Lambda, from 1; auto needs a table of just two."),
     FROM_TO(1, 1e6), COUNT(2, 2), .unset_word = "auto", .needs = &tabulated},
    {KEY(cooling.table_logs, KEY_CHOICE, "auto",
         "Which of the two are logarithms to base 10; auto is both, if that is plausible."),
     .choice = table_logs, .needs = &tabulated},
    {KEY(cooling.table_scale, KEY_REALS, "auto",
         "The units of the table's T and Lambda, in kelvin and erg cm^3/s with [units]; auto is 1 1, if that is plausible."),
     FROM_TO(1e-100, 1e100), COUNT(2, 2), .unset_word = "auto", .needs = &tabulated},
    {KEY(cooling.table_checksum, KEY_INTEGER, "auto",
         "A run records it, and refuses a table with other numbers; auto takes the table as it is."),
     FROM_TO(0, 1e15), .unset_word = "auto"},
};
/* clang-format on */

/* In erg/s. The curve has its two phases in balance with it. */
#define KOYAMA_INUTSUKA_HEATING 2e-26

/* For metals, and for numbers that are rounded. */
#define WEIGHT_TOLERANCE 0.06

static bool check_units(const struct config *config, const struct entries *entries,
                        struct error *error)
{
    if (!config_has_units(config) && config->cooling.curve != CURVE_NONE)
        return entries_refuse(entries, "cooling.curve", error,
                              "cooling.curve is in kelvin and cgs, so it needs units.length, "
                              "units.density, units.velocity and units.mean_molecular_weight");
    return true;
}

/* With electrons, the gas is taken as fully ionised. Without, it may be anything up to molecular.
 */
static bool check_densities(const struct config *config, const struct entries *entries,
                            struct error *error)
{
    if (!config_has_units(config) || !config_cools(config))
        return true;
    if (*config->cooling.table && config->cooling.densities == DENSITIES_AUTO &&
        (!entries->is_stored || entry_of(entries, key_find("cooling.table"))->overrides_file))
        return entries_refuse(entries, "cooling.table", error,
                              "a table does not tell which densities multiply its Lambda, and they "
                              "differ fivefold; set cooling.densities to hydrogen, "
                              "electron_hydrogen, electron_ion or particles, as its source has it");
    const double x = config->cooling.hydrogen_fraction,
                 weight = config->units.mean_molecular_weight;
    const double ionised = 1.0 / (2.0 * x + 0.75 * (1.0 - x));
    const bool has_electrons = config->cooling.densities != DENSITIES_HYDROGEN;
    const double most = has_electrons ? ionised : 1.0 / (0.5 * x + 0.25 * (1.0 - x));
    if (!config_counts_hydrogen(config) || entries->is_stored ||
        (weight > (1.0 - WEIGHT_TOLERANCE) * ionised && weight < (1.0 + WEIGHT_TOLERANCE) * most))
        return true;
    entries_refuse(entries, "units.mean_molecular_weight", error,
                   "units.mean_molecular_weight = %g contradicts cooling.densities: with "
                   "cooling.hydrogen_fraction = %g, an ionised gas has %.3g",
                   weight, x, ionised);
    if (!has_electrons)
        error_append(error, ", and a molecular one %.3g", most);
    return false;
}

static bool resolve(struct config *config, const struct entries *entries, struct error *error)
{
    static const char *const names[] = {"cooling.lambda", "cooling.table", "cooling.curve"};
    const bool is_set[] = {config->problem.formula[FORMULA_COOLING] != NULL,
                           *config->cooling.table != '\0', config->cooling.curve != CURVE_NONE};
    const char *source = NULL;
    for (int n = 0; n < COUNT_OF(names); n++) {
        if (is_set[n] && source)
            return entries_refuse(entries, names[n], error,
                                  "%s and %s both give Lambda; set one of them to none", source,
                                  names[n]);
        source = is_set[n] ? names[n] : source;
    }
    if (isnan(config->cooling.heating))
        config->cooling.heating =
            config->cooling.curve == CURVE_KOYAMA_INUTSUKA ? KOYAMA_INUTSUKA_HEATING : 0.0;
    source = source ? source : "cooling.heating";
    if (config_cools(config) && config->physics.eos != GAS_IDEAL)
        return entries_refuse(entries, source, error,
                              "%s needs physics.eos = ideal; an isothermal gas has no temperature "
                              "for cooling or heating to change",
                              source);
    const struct numbers *columns = &config->cooling.table_columns;
    if (columns->count && columns->value[0] == columns->value[1])
        return entries_refuse(entries, "cooling.table_columns", error,
                              "cooling.table_columns needs two different columns: T, then Lambda");
    return check_units(config, entries, error) && check_densities(config, entries, error);
}

const struct physics_keys keys_cooling = {TABLE, COUNT_OF(TABLE), .resolve = resolve,
                                          .load = cooling_table_load};
