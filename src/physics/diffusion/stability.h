/* The diffusive terms' coefficients, and the step that they allow. */
#pragma once

#include "src/params/config.h"

struct diffusion diffusion_of(const struct config *config);

/* With dual energy every step is split, since that tells the heat of diffusion from the rest. */
bool diffusion_may_split(const struct config *config, bool has_dual_energy);

struct diffusive_step {
    double length;
    bool is_split; /* diffusion takes super-steps of its own */
};

/* From the step that all else allows, on a mesh with this finest level, and the longest so far. */
struct diffusive_step diffusion_step(const struct config *config, int64_t level, double allowed,
                                     double longest, bool has_dual_energy);

/* The same for diffusion within the stages. */
double diffusion_unsplit_step(const struct config *config, int64_t level, double allowed);

/* The fewest stages of RKL2 that are stable for this long. */
int diffusion_super_stages(const struct config *config, int64_t level, double duration);
