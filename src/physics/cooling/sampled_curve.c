#include "src/physics/cooling/sampled_curve.h"

#include <stdlib.h>

#include "src/physics/cooling/curve.h"
#include "src/util/comm.h"

/* The nodes begin at most half of these below the mean initial temperature. */
enum { OCTAVES = 60 };

/* A formula must be finite up to this many times that temperature. Beyond, it may end. */
#define LEAST_REACH 16.0

/* Faster than any step can tell from instant, yet the kernels' products stay finite. */
#define MOST_RATE 1e100
#define MOST_SINGLE_RATE 1e25

/* A cell may pass the curve's end by this factor. */
#define SLACK 1.01

/* Gas that starts far from a table more often has the wrong units than not. */
static bool check_start(const struct config *config, double temperature, struct error *error)
{
    const double least = cooling_least_temperature(config), most = cooling_most_temperature(config);
    const bool is_below = isnan(config->cooling.min_temperature) && SLACK * temperature < least;
    if (!config->cooling.rows || !(is_below || temperature > SLACK * most))
        return true;
    return fail(
        error, STATUS_BAD_INPUT,
        "the mean initial T = %.4g lies %s cooling.table, which %s at %.4g; %s%s", temperature,
        is_below ? "below" : "above", is_below ? "begins" : "ends", is_below ? least : most,
        config_has_units(config) ? "check [units], cooling.table_logs and cooling.table_scale"
                                 : "without [units], the table is in T = p / rho",
        is_below ? ". If gas is meant to start there, set cooling.min_temperature" : "");
}

bool cooling_curve_sample(struct cooling_curve *curve, const struct solution *solution,
                          struct error *error)
{
    const struct config *config = solution->config;
    const struct scheme *scheme = &solution->scheme;
    const struct cooling_factors factors = cooling_factors(config);
    const double mean = solution->pressure_scale / solution->density_scale / factors.temperature;
    const double least = fmax(cooling_least_temperature(config), ldexp(mean, -OCTAVES / 2));
    const double per_energy = (scheme->eos.gamma - 1.0) / (least * factors.temperature);
    const double per_lambda =
        per_energy * factors.lambda * scheme->units.density * units_time(scheme->units);
    const double most_rate = scheme->is_single ? MOST_SINGLE_RATE : MOST_RATE;
    const int nodes = cooling_nodes(OCTAVES);
    void *loss = allocate(storage_bytes(scheme, nodes), 1);
    curve->for_kernels =
        (struct cooling){.loss = loss,
                         .octaves = OCTAVES,
                         .min_temperature = least * factors.temperature,
                         .heating = per_energy * factors.heating * config->cooling.heating};
    if (!isfinite(per_lambda) ||
        !(curve->for_kernels.heating * units_time(scheme->units) < most_rate))
        return fail(error, STATUS_BAD_INPUT,
                    "the rates of [cooling] overflow; check cooling.heating and [units]");

    double end = cooling_most_temperature(config), rate = 0.0;
    bool has_ended = false, cools_anywhere = false;
    for (int n = 0; n < nodes; n++) {
        const double temperature = least * cooling_node(n);
        const double lambda = cooling_lambda(config, solution->setup.formulas, temperature);
        if (!isfinite(lambda) && temperature <= LEAST_REACH * fmax(mean, least))
            return fail(error, STATUS_BAD_INPUT,
                        "cooling.lambda is not finite at T = %.6g; mend it there, or keep the gas "
                        "above that with cooling.min_temperature",
                        temperature);
        has_ended = has_ended || !isfinite(lambda) || n == nodes - 1;
        if (has_ended)
            end = fmin(end, temperature);
        else
            rate = fmax(-most_rate, fmin(per_lambda * lambda, most_rate));
        cools_anywhere |= rate > 0.0;
        if (scheme->is_single)
            ((float *)loss)[n] = (float)rate;
        else
            ((double *)loss)[n] = rate;
    }
    curve->most_temperature = SLACK * end * factors.temperature;
    const bool has_bottom =
        !isnan(config->cooling.min_temperature) || cooling_least_temperature(config) > 0.0;
    curve->frozen_temperature = has_bottom ? 0.0 : 2.0 * least * factors.temperature;
    if (config->problem.formula[FORMULA_COOLING] && !cools_anywhere)
        comm_warn(
            "cooling.lambda is nowhere positive, so nothing cools; a loss counts as positive");
    return check_start(config, mean, error);
}

void cooling_curve_free(struct cooling_curve *curve)
{
    free((void *)curve->for_kernels.loss);
    *curve = (struct cooling_curve){0};
}

/* At the node below x, in the user's units. */
static double loss_at(const struct cooling *cooling, const struct scheme *scheme, double x)
{
    const double on_curve = fmin(fmax(x, 1.0), ldexp(1.0, cooling->octaves));
    const int octave = ilogb(on_curve);
    const int n = (int)((octave + ldexp(on_curve, -octave) - 1.0) * COOLING_NODES_PER_OCTAVE);
    const double loss =
        scheme->is_single ? ((const float *)cooling->loss)[n] : ((const double *)cooling->loss)[n];
    return loss / (scheme->units.density * units_time(scheme->units));
}

double cooling_curve_stiffness(const struct cooling_curve *curve, const struct scheme *scheme,
                               double density, double temperature)
{
    const struct cooling *cooling = &curve->for_kernels;
    const double x = fmax(temperature / cooling->min_temperature, 1.0), rise = 0.1;
    const double loss = density * loss_at(cooling, scheme, x);
    const double slope = (density * loss_at(cooling, scheme, (1.0 + rise) * x) - loss) / rise;
    return fmax(fabs(cooling->heating - loss), fabs(slope)) / x;
}
