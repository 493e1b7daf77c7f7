/* Warnings of settings that are allowed, but likely to give a wrong answer. */
#pragma once

#include "src/config/config.h"

void doubts_warn_of_settings(const struct config *config);
