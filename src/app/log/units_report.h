/* What the log and `check` say in physical units, if the run has [units]. */
#pragma once

#include "src/params/config.h"

struct time_text {
    char text[64];
};

/* In code units, and then in Myr. */
struct time_text units_report_time(const struct config *config, double time);
struct time_text units_report_step(const struct config *config, double step);

/* The code's units, and the sizes of the box and its cells. */
void units_report_scales(const struct config *config, const char *line_start);

/* The mean of the initial state, with its rms field along x. */
void units_report_gas(const struct config *config, const struct lodestone_gas *mean,
                      const char *line_start);
