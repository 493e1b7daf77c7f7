#include "src/params/sections/units.h"

#include "src/problems/cgs.h"
#include "src/util/comm.h"
#include "src/util/memory.h"

/* Each is far beyond the observable universe. */
#define MOST_PARSECS 1e12
#define MOST_MEGAYEARS 1e8

struct physical_units units_physical(const struct config *config)
{
    const double length = config->units.length, density = config->units.density;
    const double speed = config->units.velocity;
    const double particle = config->units.mean_molecular_weight * CGS_HYDROGEN_MASS;
    return (struct physical_units){
        .parsecs = length / CGS_PARSEC,
        .megayears = length / speed / CGS_MEGAYEAR,
        .km_per_s = speed / CGS_KILOMETRE,
        .per_cm3 = density / particle,
        .kelvin = particle * speed * speed / CGS_BOLTZMANN,
        .microgauss = sqrt(density) * speed / CGS_MICROGAUSS,
        .solar_masses = density * length * length * length / CGS_SOLAR_MASS,
    };
}

bool units_check(const struct config *config, const struct entries *entries, struct error *error)
{
    static const char *const names[] = {"units.length", "units.density", "units.velocity",
                                        "units.mean_molecular_weight"};
    const double values[] = {config->units.length, config->units.density, config->units.velocity,
                             config->units.mean_molecular_weight};
    const char *given = NULL, *missing = NULL;
    for (int n = COUNT_OF(names) - 1; n >= 0; n--)
        *(isnan(values[n]) ? &missing : &given) = names[n];
    return !given || !missing ||
           entries_refuse(entries, given, error,
                          "%s is missing; [units] needs length, density, velocity and "
                          "mean_molecular_weight, or none of them",
                          missing);
}

void units_warn_of_scales(const struct config *config)
{
    const struct physical_units units = units_physical(config);
    const double side = grid_longest_side(&config->grid) * units.parsecs;
    const double duration = config->time.end * units.megayears;
    if (side > MOST_PARSECS)
        comm_warn("the box is %.3g pc long; mesh.upper is in code units and pc is in cm, so "
                  "divide by units.length, or set that to 1",
                  side);
    if (duration > MOST_MEGAYEARS && config->time.max_steps < 0)
        comm_warn("the run lasts %.3g Myr; time.end is in code units and myr is in seconds, so "
                  "divide by the unit of time, %.6g s",
                  duration, config->units.length / config->units.velocity);
}
