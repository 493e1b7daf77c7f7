#include "src/cooling/section.h"

#include "src/base/memory.h"

/* In erg/s. The curve has its two phases in balance with it. */
#define KOYAMA_INUTSUKA_HEATING 2e-26

/* For metals, and for numbers that are rounded. */
#define WEIGHT_TOLERANCE 0.06

static bool check_units(const struct config *config, const struct entries *entries,
                        struct error *error)
{
    static const char *const names[] = {"units.length", "units.density", "units.velocity",
                                        "units.mean_molecular_weight"};
    const double values[] = {config->units.length, config->units.density, config->units.velocity,
                             config->units.mean_molecular_weight};
    const char *given = NULL, *missing = NULL;
    for (int n = COUNT_OF(names) - 1; n >= 0; n--)
        *(isnan(values[n]) ? &missing : &given) = names[n];
    if (given && missing)
        return entries_refuse(entries, given, error,
                              "%s is missing; [units] needs length, density, velocity and "
                              "mean_molecular_weight, or none of them",
                              missing);
    if (!given && config->cooling.curve != CURVE_NONE)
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

bool cooling_resolve(struct config *config, const struct entries *entries, struct error *error)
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
