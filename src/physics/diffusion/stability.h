/* The diffusive terms' coefficients, and the step that they allow. */
#pragma once

#include "src/dg/solution.h"

struct diffusion diffusion_of(const struct config *config);

/* With dual energy every step is split, since that tells the heat of diffusion from the rest. */
bool diffusion_may_split(const struct config *config, bool has_dual_energy);

/* The cells up to a finest level. */
struct diffusing_cells {
    const struct config *config;
    int64_t level;
    double ambipolar_rate;
};

static inline struct diffusing_cells diffusing_up_to(const struct solution *solution, int64_t level)
{
    return (struct diffusing_cells){solution->config, level, solution->ambipolar_rates[level]};
}

/* The eta / dx^2 to plan for, where a level's cells have this ambipolar diffusivity. */
double diffusion_ambipolar_rate(const struct config *config, int64_t level, double diffusivity);

double diffusion_ambipolar_of(const struct config *config, struct lodestone_gas gas);

struct diffusive_step {
    double length;
    bool is_split; /* diffusion takes super-steps of its own */
};

/* From the step that all else allows, and the longest so far. */
struct diffusive_step diffusion_step(struct diffusing_cells cells, double allowed, double longest,
                                     bool has_dual_energy);

/* The same for diffusion within the stages. */
double diffusion_unsplit_step(struct diffusing_cells cells, double allowed);

/* The fewest stages of RKL2 that are stable for this long. */
int diffusion_super_stages(struct diffusing_cells cells, double duration);
