/* The [units] section, which says what the code's numbers are in cgs. */
#pragma once

#include "src/params/entries.h"

/* What 1 is, of a length, a time, a speed, rho, p / rho, B and a mass. NaN without units. */
struct physical_units {
    double parsecs, megayears, km_per_s, per_cm3, kelvin, microgauss, solar_masses;
};

struct physical_units units_physical(const struct config *config);

bool units_check(const struct config *config, const struct entries *entries, struct error *error);

/* Of a box or a duration that looks as if it were given in cgs, in a run that has other units. */
void units_warn_of_scales(const struct config *config);
