/* The settings, as the kernels take them. */
#pragma once

#include "src/params/config.h"

void settings_scheme(const struct config *config, struct scheme *scheme);
