#include "src/physics/cooling/curve.h"

#include "src/problems/cgs.h"

/* In kelvin. Nothing radiates itself colder than the cosmic background. From the second on,
 * bremsstrahlung outweighs the lines. */
#define BACKGROUND_TEMPERATURE 2.725
#define FREE_FREE_TEMPERATURE 3e7

struct cooling_factors cooling_factors(const struct config *config)
{
    if (!config_has_units(config))
        return (struct cooling_factors){1.0, 1.0, 1.0};
    /* Numbers in one hydrogen mass, of a fully ionised mixture of hydrogen and helium. */
    const double particles = 1.0 / config->units.mean_molecular_weight;
    const double hydrogen = config->cooling.hydrogen_fraction;
    const double electrons = 0.5 * (1.0 + hydrogen), ions = hydrogen + 0.25 * (1.0 - hydrogen);
    const double pairs[][2] = {[DENSITIES_AUTO] = {particles, particles},
                               [DENSITIES_PARTICLES] = {particles, particles},
                               [DENSITIES_HYDROGEN] = {hydrogen, hydrogen},
                               [DENSITIES_ELECTRON_HYDROGEN] = {electrons, hydrogen},
                               [DENSITIES_ELECTRON_ION] = {electrons, ions}};
    const double *pair = pairs[config->cooling.densities];
    const double heated = config_counts_hydrogen(config) ? hydrogen : particles;
    const double speed = config->units.velocity;
    const double per_power = config->units.length / (CGS_HYDROGEN_MASS * speed * speed * speed);
    return (struct cooling_factors){
        .temperature = particles * CGS_BOLTZMANN / (CGS_HYDROGEN_MASS * speed * speed),
        .lambda = pair[0] * pair[1] * config->units.density / CGS_HYDROGEN_MASS * per_power,
        .heating = heated * per_power,
    };
}

double cooling_least_temperature(const struct config *config)
{
    const struct cooling_row *rows = config->cooling.rows;
    const double own = isnan(config->cooling.min_temperature) && config_has_units(config)
                           ? BACKGROUND_TEMPERATURE
                           : config->cooling.min_temperature;
    return fmax(own, rows ? pow(10.0, rows->log_temperature) : 0.0);
}

double cooling_most_temperature(const struct config *config)
{
    const struct cooling_row *rows = config->cooling.rows;
    const double last =
        rows ? pow(10.0, rows[config->cooling.row_count - 1].log_temperature) : INFINITY;
    return config_has_units(config) && last >= FREE_FREE_TEMPERATURE ? INFINITY : last;
}

/* A power law between rows, and the root of T above them, as of bremsstrahlung. */
static double interpolate(const struct cooling_row *rows, int64_t count, double temperature)
{
    const double above = log10(temperature) - rows[count - 1].log_temperature;
    if (above > 0.0)
        return pow(10.0, rows[count - 1].log_lambda + 0.5 * above);
    const double at = fmax(log10(temperature), rows[0].log_temperature);
    int64_t low = 0, high = count - 1;
    while (high - low > 1) {
        const int64_t middle = (low + high) / 2;
        *(rows[middle].log_temperature <= at ? &low : &high) = middle;
    }
    const double share =
        (at - rows[low].log_temperature) / (rows[high].log_temperature - rows[low].log_temperature);
    return pow(10.0, rows[low].log_lambda + share * (rows[high].log_lambda - rows[low].log_lambda));
}

/* Koyama and Inutsuka (2002), with the two misprints fixed as in Vazquez-Semadeni et al. (2007).
 */
static double koyama_inutsuka(double t)
{
    return 2e-26 * (1e7 * exp(-1.184e5 / (t + 1000.0)) + 1.4e-2 * sqrt(t) * exp(-92.0 / t));
}

double cooling_lambda(const struct config *config, const struct formulas *formulas,
                      double temperature)
{
    if (config->cooling.rows)
        return interpolate(config->cooling.rows, config->cooling.row_count, temperature);
    if (config->cooling.curve == CURVE_KOYAMA_INUTSUKA)
        return koyama_inutsuka(temperature);
    return formulas_lambda(formulas, temperature);
}
