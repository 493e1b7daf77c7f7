/* A run's parameters, resolved and checked. core_keys.c and each folder of src/physics describe
 * them. */
#pragma once

#include <stdio.h>

#include "kernels/kernels.h"
#include "src/problems/problem.h"
#include "src/util/error.h"
#include "src/util/files/io_tuning.h"

enum { MAX_KEYS = 224, MAX_PARAMETER_BYTES = 1 << 20, MAX_SAMPLES_ALONG_AXIS = 1 << 24 };

enum { MAX_SUPER_STAGES = 200, MAX_NAMED_GRIDS = 16, MAX_PHYSICS = 12 };

/* Room for the settings of a piece of physics that no other part reads; see key_table.h. */
union own_settings {
    double alignment;
    char bytes[256];
};

enum gas_law { GAS_IDEAL, GAS_ISOTHERMAL };

enum integrator_name {
    INTEGRATOR_AUTO,
    INTEGRATOR_RK1,
    INTEGRATOR_RK2,
    INTEGRATOR_RK3,
    INTEGRATOR_RK4,
    INTEGRATOR_DG63,
    INTEGRATOR_DG83,
    INTEGRATOR_DG74,
};
enum cleaning_basis { CLEANING_LEGENDRE, CLEANING_DIVERGENCE_FREE };
enum driving_spectrum { DRIVING_PARABOLIC, DRIVING_BAND, DRIVING_POWER_LAW };
enum refinement_field {
    FIELD_RHO,
    FIELD_MOMENTUM,
    FIELD_ENERGY,
    FIELD_B,
    FIELD_PRESSURE,
    FIELD_VORTICITY,
    FIELD_CURRENT,
    FIELD_SCALAR, /* the first of them */
};
enum extra_field {
    EXTRA_VORTICITY,
    EXTRA_CURRENT,
    EXTRA_DIV_B,
    EXTRA_LEVEL,
    EXTRA_BETA,
    EXTRA_ENTROPY,
    EXTRA_ALFVEN_MACH,
    EXTRA_INTERIOR_VORTICITY,
    EXTRA_INTERIOR_CURRENT,
    EXTRA_POTENTIAL,
    EXTRA_KELVIN,
    EXTRA_NUMBER_DENSITY,
};
enum precision { PRECISION_SINGLE, PRECISION_DOUBLE };
enum named_curve { CURVE_NONE, CURVE_KOYAMA_INUTSUKA };
enum table_logs { LOGS_AUTO, LOGS_BOTH, LOGS_TEMPERATURE, LOGS_LAMBDA, LOGS_NEITHER };
enum cooling_densities {
    DENSITIES_AUTO,
    DENSITIES_PARTICLES,
    DENSITIES_HYDROGEN,
    DENSITIES_ELECTRON_HYDROGEN,
    DENSITIES_ELECTRON_ION,
};

struct cooling_row {
    double log_temperature, log_lambda;
};

/* One stream of sampled grids. */
struct sampling {
    char name[MAX_NAME_LENGTH + 1]; /* of its [grid.NAME]; empty for that of output.grid_* */
    double interval;
    struct numbers cells, lower, upper;
    enum precision precision;
    unsigned fields; /* a bit for each enum extra_field */
};

/* Where a key allows "auto" or "none", that is stored as NaN, -1 or an empty list. */
struct config {
    struct problem_settings problem;
    struct {
        struct numbers cells, lower, upper;
        enum boundary boundary, side[MAX_FACES];
    } mesh;
    struct {
        bool magnetic;
        enum gas_law eos;
        double gamma, sound_speed;
        struct numbers gravity;
        int64_t scalars;
        double viscosity, resistivity, conduction, scalar_diffusion;
        double ambipolar, ion_drag, ion_density, ion_exponent, ambipolar_limit;
    } physics;
    struct {
        int64_t order;
        enum divergence_control divergence;
        double jump_damping;
        enum powell_state powell_state;
        enum normal_field normal_field;
        double powell_step_limit;
        double cleaning_speed, cleaning_upwinding;
        enum cleaning_basis cleaning_basis;
        enum riemann_solver riemann;
        bool linear_faces;
        enum outflow outflow;
        enum limiter limiter;
        double limiter_threshold;
        bool positivity, dual_energy;
        double speed_limit;
        int64_t mending_rounds, retries;
        double floor, floor_limit;
        enum integrator_name integrator;
        double cfl;
        bool slow_voids;
        double diffusive_cfl;
        int64_t super_stages;
    } scheme;
    struct {
        double end;
        int64_t max_steps;
        double wall_limit;
        double min_step_ratio;
        bool local_steps;
    } time;
    struct {
        int64_t levels;
        double threshold;
        unsigned fields; /* a bit for each enum refinement_field */
        int64_t interval;
        struct numbers box_lower, box_upper;
        int64_t box_level;
        int64_t max_cells;
        double imbalance;
        double jeans_cells;
    } amr;
    struct {
        bool self, balance;
        double constant, tolerance;
        int64_t max_cycles;
    } gravity;
    struct {
        bool enabled;
        double radius, softening;
        char initial[MAX_PATH_LENGTH];
    } sinks;
    struct {
        double mach, power;
        double solenoidal;
        enum driving_spectrum spectrum;
        double slope, k_min, k_max;
        double correlation_time;
        int64_t seed;
        double end;
        bool anisotropic;

        /* These follow from the keys; see physics/driving/band.c. */
        double expected_mach; /* NaN for a power in a gas that the keys alone do not tell */
        bool is_flat, is_isotropic;
        double tilt[MAX_DIMENSIONS];
    } driving;
    struct { /* lambda is among the problem's formulas */
        char table[MAX_PATH_LENGTH];
        enum named_curve curve;
        double heating, min_temperature;
        struct numbers table_columns;
        enum table_logs table_logs;
        struct numbers table_scale;
        int64_t table_checksum;
        enum cooling_densities densities;
        double hydrogen_fraction;
        struct cooling_row *rows; /* of the table, once it is loaded */
        int64_t row_count;
    } cooling;
    struct {
        int64_t count;
        double interval;
        char fields[MAX_PATH_LENGTH];
    } tracers;
    struct {
        double length, density, velocity, mean_molecular_weight;
    } units;
    struct {
        char directory[MAX_PATH_LENGTH];
        bool snapshots, side_flows;
        double snapshot_interval, history_interval, spectrum_interval;
        int64_t spectrum_samples;
        double grid_interval;
        struct numbers grid_cells, grid_lower, grid_upper;
        enum precision grid_precision;
        unsigned grid_fields; /* a bit for each enum extra_field */
        int64_t checkpoint_steps;
        double checkpoint_wall;
        bool overwrite;
        double disk_limit;
    } output;
    int named_grid_count;
    struct sampling named_grids[MAX_NAMED_GRIDS]; /* a resume only ever adds to them */
    struct {
        double interval;
        bool structure_functions;
        char pdfs[MAX_PATH_LENGTH], joint[MAX_PATH_LENGTH], ranges[MAX_PATH_LENGTH];
        int64_t bins, joint_bins;
        double mach;
        char profiles[MAX_PATH_LENGTH];
        unsigned profile_axes; /* a bit for each */
        int64_t profile_layers;
        int64_t budget_steps;
    } statistics;
    struct {
        enum isa isa;
        enum precision precision;
        int64_t block_cells, check_ranks;
        double overlap;
        int64_t stripe_count, stripe_size, io_buffer;
        char io_hints[MAX_PATH_LENGTH];
    } machine;
    union own_settings own_settings[MAX_PHYSICS];

    struct grid grid;        /* the mesh section, as the tree wants it */
    bool is_given[MAX_KEYS]; /* by a parameter file or its overrides, and so no default */
    char *earlier;           /* comments on where values came from, and what they were; or NULL */
};

static inline bool config_is_driven(const struct config *config)
{
    return !isnan(config->driving.mach) || !isnan(config->driving.power);
}

static inline bool config_confines_driving(const struct config *config)
{
    return config_is_driven(config) && config->problem.formula[FORMULA_ENVELOPE];
}

static inline bool config_is_periodic(const struct config *config)
{
    bool is_periodic = true;
    for (int face = 0; face < 2 * config->grid.dimensions; face++)
        is_periodic = is_periodic && config->grid.boundary[face] == BOUNDARY_PERIODIC;
    return is_periodic;
}

/* Whether the history tells what crosses this side. Nothing crosses a mirror or a wall. */
static inline bool config_counts_side(const struct config *config, int face)
{
    const enum boundary kind = config->grid.boundary[face];
    return config->output.side_flows && face < 2 * config->grid.dimensions &&
           kind != BOUNDARY_PERIODIC && kind != BOUNDARY_REFLECT && kind != BOUNDARY_WALL;
}

static inline bool config_counts_sides(const struct config *config)
{
    bool counts = false;
    for (int face = 0; face < MAX_FACES; face++)
        counts = counts || config_counts_side(config, face);
    return counts;
}

static inline bool config_has_ambipolar(const struct config *config)
{
    return config->physics.ambipolar > 0.0 || config->physics.ion_drag > 0.0;
}

/* Whether it turns motion or field into heat. */
static inline bool config_dissipates(const struct config *config)
{
    return config->physics.viscosity > 0.0 || config->physics.resistivity > 0.0 ||
           config_has_ambipolar(config);
}

static inline bool config_diffuses(const struct config *config)
{
    return config_dissipates(config) || config->physics.conduction > 0.0 ||
           config->physics.scalar_diffusion > 0.0;
}

static inline bool config_cools(const struct config *config)
{
    return config->problem.formula[FORMULA_COOLING] || *config->cooling.table ||
           config->cooling.curve != CURVE_NONE || config->cooling.heating > 0.0;
}

static inline bool config_has_units(const struct config *config)
{
    return !isnan(config->units.length);
}

static inline double config_gravity_constant(const struct config *config)
{
    const double in_cgs = 6.6743e-8, time = config->units.length / config->units.velocity;
    return !isnan(config->gravity.constant) ? config->gravity.constant
           : config_has_units(config)       ? in_cgs * config->units.density * time * time
                                            : 1.0;
}

static inline bool config_has_external_gravity(const struct config *config)
{
    return config->problem.formula[FORMULA_GRAVITY] ||
           squared_length(config->physics.gravity.value) > 0.0;
}

static inline bool config_has_sinks(const struct config *config)
{
    return config->gravity.self && config->sinks.enabled;
}

static inline bool config_counts_hydrogen(const struct config *config)
{
    return config->cooling.densities >= DENSITIES_HYDROGEN;
}

/* Another solver, or a part of the paper's scheme, is asked for in order to be used as it is. */
static inline bool config_suits_linear_faces(const struct config *config)
{
    return (config->scheme.riemann == RIEMANN_HLLD || config->scheme.riemann == RIEMANN_HLLC) &&
           !limiter_limits_slopes(config->scheme.limiter) && config->scheme.jump_damping > 0.0;
}

static inline bool config_suits_dual_energy(const struct config *config)
{
    return config->physics.eos == GAS_IDEAL && config->scheme.limiter == LIMITER_MODAL &&
           config->scheme.positivity && config->scheme.order > 1;
}

/* A number in scheme.cfl asks for that very step. In 2D voids last so long that slowed ones drain.
 * So do those of an atmosphere, or of gas that is not stirred. */
static inline bool config_can_slow_voids(const struct config *config)
{
    return config_is_driven(config) && config->grid.dimensions == 3 && isnan(config->scheme.cfl) &&
           config_is_periodic(config) && !config_confines_driving(config) &&
           config->scheme.limiter == LIMITER_MODAL && config->scheme.positivity &&
           config->scheme.order >= 2 && config->scheme.order <= 4 &&
           config->scheme.integrator >= INTEGRATOR_DG63 &&
           !(config->physics.magnetic && config->scheme.divergence == DIVERGENCE_POWELL);
}

/* Between the samples of the energy budgets; 0 if there are none. Turbulence changes slowly. */
static inline int64_t config_budget_steps(const struct config *config)
{
    if (config->statistics.budget_steps >= 0)
        return config->statistics.budget_steps;
    return config_is_driven(config) ? 16 : config_dissipates(config);
}

static inline bool config_has_spectra(const struct config *config)
{
    return !isnan(config->output.spectrum_interval);
}

/* Of the spectra and all that is written with them; NaN if there are none. */
static inline double config_statistics_interval(const struct config *config)
{
    return config_has_spectra(config) ? config->output.spectrum_interval
                                      : config->statistics.interval;
}

static inline bool config_has_statistics(const struct config *config)
{
    return !isnan(config_statistics_interval(config));
}

/* That is statistics.csv. */
static inline bool config_has_flow_table(const struct config *config)
{
    return config_is_driven(config) || config_has_spectra(config) || config_dissipates(config);
}

static inline bool config_has_grids(const struct config *config)
{
    return config->output.grid_interval > 0.0;
}

/* Stream 0 is that of output.grid_*, and the named ones follow. Any other has no interval. */
static inline struct sampling config_sampling(const struct config *config, int stream)
{
    if (stream > config->named_grid_count)
        return (struct sampling){.interval = NAN};
    if (stream > 0)
        return config->named_grids[stream - 1];
    return (struct sampling){.interval = config->output.grid_interval,
                             .cells = config->output.grid_cells,
                             .lower = config->output.grid_lower,
                             .upper = config->output.grid_upper,
                             .precision = config->output.grid_precision,
                             .fields = config->output.grid_fields};
}

static inline bool extras_have(unsigned extras, enum extra_field field)
{
    return extras >> field & 1;
}

static inline bool config_samples(const struct config *config, enum extra_field field)
{
    return extras_have(config->output.grid_fields, field);
}

static inline int64_t config_spectrum_samples(const struct config *config)
{
    return config->output.spectrum_samples > 0 ? config->output.spectrum_samples
                                               : config->scheme.order;
}

static inline struct io_tuning config_io_tuning(const struct config *config)
{
    return (struct io_tuning){config->machine.stripe_count, config->machine.stripe_size * MEBIBYTE,
                              config->machine.io_buffer * MEBIBYTE, config->machine.io_hints};
}

/* "section.key=value" arguments, which take precedence over the file. */
struct overrides {
    int count;
    char *const *text;
};

void config_free(struct config *config);

/* Warns of each key that differs from its default, but has no effect in this run. A resume
 * passes over those that are as `stored`; any other run gives NULL. */
void config_warn_of_idle_keys(const struct config *config, const struct config *stored);

/* Every key that applies, as a parameter file that repeats the run. The caller frees it. */
char *config_text(const struct config *resolved);
