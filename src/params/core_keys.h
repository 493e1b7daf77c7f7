/* The keys that belong to no one piece of physics. */
#pragma once

#include "src/params/keys.h"

extern const struct key CORE_KEYS[];
extern const int CORE_KEY_COUNT;
