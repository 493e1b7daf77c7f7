/* Adapts the mesh to the solution. Collective. */
#pragma once

#include "src/amr/remesh.h"
#include "src/time/stepper.h"

/* Splits and merges once, as marking_changes says. `changed` tells whether any cell did; if so, the
 * state has yet to be inspected. */
bool adapt_once(struct adaptation *adaptation, struct solution *solution, const struct terms *terms,
                const bool *hides_feature, bool *changed, struct error *error);

/* Adapts if that is due after the stepper's last step, so that the mesh lasts through its next one.
 * It gives the new mesh its fixed boundaries. */
bool adapt_if_due(struct adaptation *adaptation, struct solution *solution,
                  const struct stepper *stepper, const struct terms *terms, bool *changed,
                  struct error *error);
