/* What tells one plug-in from another on a resume. */
#pragma once

#include "src/problems/problem.h"

/* Sums of what its boundary and source hooks give on fixed probes. */
struct plugin_marks {
    double boundary[GAS_NUMBERS], source[GAS_NUMBERS];
};

/* They are asked at the start, and at this time. */
struct plugin_marks plugin_marks(const struct setup *setup, double time);

/* The name of a hook that differs by more than round-off, or NULL. */
const char *plugin_changed_hook(const struct plugin_marks *one, const struct plugin_marks *other);
