/* The fastest signal is in one of two places: the fastest gas, or the emptiest void, whose Alfven
 * waves are the faster the finer the mesh. docs/turbulence.md tells what the numbers are from. */
#include "src/app/forecast/stirred_flow.h"

#include "src/params/sections/courant.h"
#include "src/physics/driving/mach_control.h"
#include "src/physics/driving/scales.h"

/* The fastest gas along an axis, over the rms speed. */
#define PEAK_SPEED 1.45

/* In subsonic flow, each e-folding of the points adds this to that peak, and to the field's. */
#define SPEED_INTERMITTENCY 0.1
#define FIELD_INTERMITTENCY 1.15

/* With no more points than these to a driven wave, the cell means show no extremes. */
#define LEAST_POINTS 5.4

/* The fraction of v^2 that turns into heat in a turnover. */
#define DISSIPATION 0.4

/* Per turnover: how far a field line is stretched, and the subsonic dynamo's rate at 24 points to a
 * driven wave. */
#define STRETCHING 1.5
#define DYNAMO_RATE 0.66
#define DYNAMO_POINTS 24.0

/* The density's distribution has an exponential tail in ln(rho), so the least of n samples is a
 * power of n. This is the power of the points to a driven wave, for the Alfven speed there. */
#define VOID_EXPONENT 1.12
#define VOID_TURNOVERS 0.63 /* in which they empty */

/* Above this Alfven Mach number the field leaves a void with the gas. */
#define DRAGGING_MACH 9.5

/* In 2D fewer axes share the speed, and large vortices outlive a turnover and empty their cores. */
#define PLANAR_SPEED_GAIN 1.22
#define PLANAR_VOID_GAIN 1.33

/* With slowed voids: the flow at the cut of the tail over the rms speed, and how much faster the
 * fastest void is than without. */
#define TAIL_SPEED 1.55
#define SLOWED_VOID_GAIN 1.15

#define STEADY_TURNOVERS 0.4

struct stirred_flow stirred_flow_start(const struct config *config, const struct scheme *scheme,
                                       struct lodestone_gas mean)
{
    const double gamma = scheme->eos.gamma;
    const double sound2 =
        scheme->equations.has_energy ? gamma * mean.pressure / mean.rho : scheme->eos.sound_squared;
    return (struct stirred_flow){
        .config = config,
        .density = mean.rho,
        .first_sound = sqrt(sound2),
        .first_alfven2 = scheme->equations.has_field ? mean.b[0] * mean.b[0] / mean.rho : 0.0,
        .heating = config_cools(config) ? 0.0 : gamma * (gamma - 1.0),
        .speed = config->driving.end == 0.0 ? 0.0 : driving_speed(config, mean.rho, sqrt(sound2)),
        .sound2 = sound2};
}

static double points_per_wave(const struct config *config)
{
    return driving_length(config) / config->grid.base_size * (double)config->scheme.order;
}

static double resolved_range(const struct config *config)
{
    return log(fmax(1.0, points_per_wave(config) / LEAST_POINTS));
}

static double mach_of(const struct stirred_flow *flow)
{
    return flow->speed / sqrt(flow->sound2);
}

/* The dynamo runs at the rate of the smallest eddies, and shocks slow it. */
void stirred_flow_advance(struct stirred_flow *flow, double duration)
{
    const struct config *config = flow->config;
    const double turnovers = duration * flow->speed / driving_length(config);
    flow->time += duration;
    flow->turnovers += turnovers;
    if (config->grid.dimensions == 3)
        flow->growth += turnovers * DYNAMO_RATE *
                        pow(points_per_wave(config) / DYNAMO_POINTS, 2.0 / 3.0) /
                        (1.0 + 0.5 * mach_of(flow));
    const double speed = flow->speed;
    const bool decays = flow->time >= config->driving.end;
    const double sound = fmin(sqrt(flow->sound2), RUNAWAY_SOUND * flow->first_sound);
    flow->speed = decays ? speed / (1.0 + DISSIPATION * turnovers)
                         : driving_speed(config, flow->density, sound);
    flow->sound2 += flow->heating * DISSIPATION * speed * flow->speed * turnovers;
}

static double compressive_fraction(const struct config *config)
{
    const double zeta = config->driving.solenoidal;
    return (1.0 - zeta) * (1.0 - zeta) / (1.0 - 2.0 * zeta + config->grid.dimensions * zeta * zeta);
}

/* It saturates at a fraction of the kinetic energy, which compression and shocks lower. */
static double tangled_alfven2(const struct stirred_flow *flow)
{
    const double stretch = 1.0 + STRETCHING * flow->turnovers;
    const double grown =
        flow->first_alfven2 * (stretch * stretch * exp(fmin(flow->growth, 200.0)) - 1.0);
    const double saturated = 0.6 * flow->speed * flow->speed *
                             (1.0 - 0.6 * compressive_fraction(flow->config)) /
                             (1.0 + mach_of(flow) / 6.0);
    return grown > 0.0 && saturated > 0.0 ? 1.0 / (1.0 / grown + 1.0 / saturated) : 0.0;
}

/* The Alfven speed in the emptiest cell, over its rms. ln(rho) has the width sqrt(ln(1 + b^2 M^2)),
 * of which the mesh resolves only so much. */
static double void_gain(const struct stirred_flow *flow)
{
    if (flow->first_alfven2 == 0.0)
        return 1.0;
    const double compressive = compressive_fraction(flow->config);
    const double b_mach = (1.0 + 2.0 * compressive) / 3.0 * mach_of(flow);
    const double deepening =
        fmax(1.0 + 0.45 * compressive, flow->config->grid.dimensions == 2 ? PLANAR_VOID_GAIN : 1.0);
    const double width = tanh(1.8 * sqrt(log1p(b_mach * b_mach))) * deepening;
    const double dragging =
        flow->speed * flow->speed / (DRAGGING_MACH * DRAGGING_MACH * flow->first_alfven2);
    const double exponent = VOID_EXPONENT * width * pow(1.0 + dragging, -1.0 / 3.0) *
                            -expm1(-flow->turnovers / VOID_TURNOVERS);
    return exp(exponent * resolved_range(flow->config));
}

double stirred_flow_fastest(const struct stirred_flow *flow)
{
    const double own2 = flow->first_alfven2, tangled2 = tangled_alfven2(flow);
    const double range = resolved_range(flow->config) / (1.0 + mach_of(flow) * mach_of(flow));
    const double peak = 1.0 + FIELD_INTERMITTENCY * range, gain = void_gain(flow);
    const double fastest_gas = (PEAK_SPEED + SPEED_INTERMITTENCY * range) * flow->speed *
                               (flow->config->grid.dimensions == 2 ? PLANAR_SPEED_GAIN : 1.0);
    const double in_fastest_gas = fastest_gas + sqrt(flow->sound2 + own2 + peak * peak * tangled2);
    const double in_void = flow->speed + sqrt(flow->sound2 + gain * gain * (own2 + tangled2));
    return fmax(in_fastest_gas, in_void);
}

double stirred_flow_after_slowing(const struct stirred_flow *flow, double fastest, double axes)
{
    if (!driving_slows_voids(flow->config, flow->first_sound / sqrt(flow->first_alfven2)))
        return fastest;
    const double waves = sqrt(flow->sound2 + flow->first_alfven2 + tangled_alfven2(flow));
    const double slowed = fmax(TAIL_SPEED * flow->speed + axes * waves,
                               SLOWED_VOID_GAIN * fastest / courant_most_excess(flow->config));
    return fmin(fastest, slowed);
}

double stirred_flow_longest_step(const struct stirred_flow *flow)
{
    const double acceleration =
        driving_peak_acceleration(flow->config, flow->speed, flow->turnovers > STEADY_TURNOVERS);
    return flow->time >= flow->config->driving.end
               ? INFINITY
               : courant_step_under(flow->config, acceleration, 0);
}
