#include "src/physics/driving/scales.h"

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

double driving_peak_acceleration(const struct config *config, double speed, bool is_steady)
{
    return (is_steady ? 7.0 : 22.0) * speed * speed / driving_length(config);
}

/* Below Mach 2 there are no voids. In a stronger field, their Alfven waves are part of the cascade.
 */
bool driving_slows_voids(const struct config *config, double sound_over_alfven)
{
    const double mach = config->driving.expected_mach;
    return config->scheme.slow_voids && config_can_slow_voids(config) &&
           fmin(mach, mach * sound_over_alfven) > 1.9;
}
