#include "src/physics/diffusion/stability.h"

#include "src/util/memory.h"

enum spectrum { OF_SCALAR, OF_STRESS, OF_CURL, SPECTRA };

static const enum spectrum SPECTRUM_OF[DIFFUSIVE_TERMS] = {
    [VISCOSITY] = OF_STRESS, [RESISTIVITY] = OF_CURL};

/* In units of d (d + 1) / 2, at order 2 and above it. Each is a sixth or more above the least that
 * is stable. */
static const double PENALTY[SPECTRA][2] = {{1.5, 1.5}, {2.5, 2.0}, {3.5, 2.0}};

/* What bench/diffusive_limit.py finds: the fastest decay in units of the coefficient over dx^2, by
 * the dimensions, for orders 2 to 6. */
static const double FASTEST[SPECTRA][MAX_DIMENSIONS][MAX_ORDER - 1] = {
    {{12, 60, 171, 399, 865}, {18, 84, 248, 616, 1275}, {24, 102, 303, 732, 1480}},
    {{18, 80, 262, 680, 1469}, {34, 120, 371, 913, 1896}, {44, 149, 437, 1055, 2122}},
    {{30, 75, 262, 680, 1469}, {44, 120, 371, 913, 1896}, {64, 158, 447, 1084, 2162}},
};

/* The same for ambipolar diffusion, with the field in its worst direction. */
static const double FASTEST_AMBIPOLAR[MAX_DIMENSIONS][MAX_ORDER - 1] = {
    {42, 144, 480, 1200, 2520}, {56, 170, 538, 1305, 2686}, {70, 196, 596, 1409, 2852}};

/* What its diffusivity may gain within a step, or from a cell's points to its faces. */
#define AMBIPOLAR_MARGIN 1.25

/* The longest stable step of du/dt = -u, in the order of enum integrator_name. */
static const double DECAY_LIMIT[INTEGRATOR_DG74] = {2.0, 2.0, 2.51, 5.33, 7.18, 10.5, 7.13};

/* A super-step damps the fastest modes too slowly. So those of the initial state die in short
 * steps: the first is a fraction of the usual stages' limit, and each is at most this much longer.
 */
#define FIRST_FRACTION 0.25
#define MOST_GROWTH 1.5

static struct ambipolar ambipolar_of(const struct config *config)
{
    const double limit =
        isnan(config->physics.ambipolar_limit) ? INFINITY : config->physics.ambipolar_limit;
    const bool has_ions = config->physics.ion_drag > 0.0;
    return (struct ambipolar){
        has_ions ? 1.0 / (config->physics.ion_drag * config->physics.ion_density)
                 : config->physics.ambipolar,
        has_ions ? 1.0 + config->physics.ion_exponent : 0.0, limit, limit, INFINITY};
}

double diffusion_ambipolar_of(const struct config *config, struct lodestone_gas gas)
{
    const struct ambipolar law = ambipolar_of(config);
    return config_has_ambipolar(config) ? fmin(law.limit, law.coefficient * squared_length(gas.b) /
                                                              pow(gas.rho, law.exponent))
                                        : 0.0;
}

double diffusion_ambipolar_rate(const struct config *config, int64_t level, double diffusivity)
{
    const double size = grid_cell_size(&config->grid, level);
    return AMBIPOLAR_MARGIN * diffusivity / (size * size);
}

struct diffusion diffusion_of(const struct config *config)
{
    struct diffusion diffusion = {
        .coefficient = {config->physics.viscosity, config->physics.resistivity,
                        config->physics.gamma * config->physics.conduction,
                        config->physics.scalar_diffusion},
        .ambipolar = ambipolar_of(config)};
    const double order = (double)config->scheme.order;
    for (int term = 0; term < DIFFUSIVE_TERMS; term++)
        diffusion.penalty[term] = PENALTY[SPECTRUM_OF[term]][order > 2] * order * (order - 1) / 2;
    return diffusion;
}

/* A split step is of second order in time. A cap on its stages makes it shrink with dx^2, so that
 * its error stays near the mesh's. */
static int64_t most_super_stages(const struct config *config)
{
    if (config->scheme.super_stages >= 0)
        return config->scheme.super_stages;
    return config->scheme.order == 2 ? 20 : config->scheme.order == 3 ? 10 : 6;
}

bool diffusion_may_split(const struct config *config, bool has_dual_energy)
{
    return config_diffuses(config) && (has_dual_energy || most_super_stages(config) > 1);
}

/* With the margin of safety in it. */
static double fastest_decay(struct diffusing_cells cells)
{
    const struct config *config = cells.config;
    const struct diffusion diffusion = diffusion_of(config);
    const double size = grid_cell_size(&config->grid, cells.level);
    const int64_t rank = config->grid.dimensions - 1, order = config->scheme.order - 2;
    const double ambipolar = cells.ambipolar_rate * size * size * FASTEST_AMBIPOLAR[rank][order];
    double fastest = 0.0;
    for (int term = 0; term < DIFFUSIVE_TERMS; term++) /* two terms act on the field */
        fastest =
            fmax(fastest, diffusion.coefficient[term] * FASTEST[SPECTRUM_OF[term]][rank][order] +
                              (term == RESISTIVITY ? ambipolar : 0.0));
    return fastest / (size * size * config->scheme.diffusive_cfl);
}

/* Of du/dt = -u. */
static double longest_super_step(int64_t stages)
{
    return 0.5 * (double)(stages * stages + stages - 2);
}

static double longest_in_stages(struct diffusing_cells cells)
{
    return DECAY_LIMIT[cells.config->scheme.integrator - INTEGRATOR_RK1] / fastest_decay(cells);
}

/* Upwinding damps the same modes as diffusion, so their two rates add. */
double diffusion_unsplit_step(struct diffusing_cells cells, double allowed)
{
    return config_diffuses(cells.config) ? 1.0 / (1.0 / allowed + 1.0 / longest_in_stages(cells))
                                         : allowed;
}

struct diffusive_step diffusion_step(struct diffusing_cells cells, double allowed, double longest,
                                     bool has_dual_energy)
{
    const struct config *config = cells.config;
    if (!config_diffuses(config))
        return (struct diffusive_step){allowed, false};
    const double decay = fastest_decay(cells);
    const double own = longest_in_stages(cells);
    if (own >= allowed || most_super_stages(config) <= 1)
        return (struct diffusive_step){diffusion_unsplit_step(cells, allowed), has_dual_energy};
    const double grown = fmin(allowed, fmax(FIRST_FRACTION * own, MOST_GROWTH * longest));
    return (struct diffusive_step){
        fmin(grown, 2.0 * longest_super_step(most_super_stages(config)) / decay), true};
}

int diffusion_super_stages(struct diffusing_cells cells, double duration)
{
    const double needed = (1.0 - 1e-12) * duration * fastest_decay(cells);
    int stages = 2;
    while (stages < 2 * MAX_SUPER_STAGES && longest_super_step(stages) < needed)
        stages++;
    return stages;
}
