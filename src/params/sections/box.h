/* Completes the [mesh] section from the problem's defaults, and checks it. */
#pragma once

#include "src/params/entries.h"

/* Fills config->grid. The problem's default box has `own_axes` axes. */
bool box_resolve(struct config *config, const struct entries *entries, int own_axes,
                 struct error *error);
