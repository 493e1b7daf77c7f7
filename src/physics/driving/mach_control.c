/* With y = (Mach / target)^2 the flow obeys dy/dt = 2 (power - dissipation). The power is
 * gain (1 - y), plus an estimate of the dissipation that lags it by MEMORY. So y does not overshoot
 * where nothing dissipates, as in 2D, from where no power could bring it back. */
#include "src/physics/driving/mach_control.h"

/* Subsonic flow takes the first, since sound waves hide part of their energy in the density. */
#define SUBSONIC_GAIN 1.5
#define SUPERSONIC_GAIN 2.5
#define MEMORY 0.5

/* The aim follows a rise of a cooled gas's sound speed a turnover late. A burst of heat would else
 * call for more power, and leave the flow too fast once it has cooled. While the gas only warms,
 * the aim catches up by this fraction in each turnover. */
#define CATCHING_UP 0.02

/* The estimate stays within these, so that it soon recovers from a target that was out of reach. */
#define LEAST_DISSIPATION (-0.2)
#define MOST_DISSIPATION 20.0

/* Over the acceleration that would give the power to waves of the fast speed. A force that happens
 * to oppose the flow could else reverse it within a step. */
#define MOST_ACCELERATION 8.0

/* The flow is steady after the first, and is judged if it has been for the second. */
#define SPIN_UP_TURNOVERS 4.0
#define LEAST_STEADY_TURNOVERS 2.0
#define TOLERANCE 0.05

/* In place of RUNAWAY_SOUND, for a gas that may be nearing a thermal balance. */
#define RUNAWAY_COOLED_SOUND 1e3

struct drive mach_control_advance(struct mach_control *control, const struct config *config,
                                  struct stirred_means mean, double length, double correlation_time,
                                  double duration)
{
    const double target = config->driving.mach, sound = sqrt(mean.sound2);
    const bool is_new = control->target != target;
    const double aimed = mean.has_heat_sink && !is_new
                             ? fmin(sound, (1.0 + control->lead) * control->usual_sound)
                             : sound;
    const double speed = target * aimed, turnover = length / speed, elapsed = duration / turnover;
    const double pushed = mean.speed2 + 2.0 * control->given * duration / mean.density;
    const double y = pushed / (speed * speed), lag = y / (2.0 * MEMORY);
    if (is_new) /* a cold flow may heat itself far, with no help from the driving */
        *control = (struct mach_control){.target = target,
                                         .first_sound =
                                             fmax(sound, sqrt(0.1 * (mean.speed2 + mean.alfven2))),
                                         .usual_sound = sound,
                                         .integral = lag};
    control->lead = sound < control->usual_sound ? 0.0
                    : aimed < sound              ? control->lead + CATCHING_UP * elapsed
                                                 : control->lead;
    control->usual_sound += (sound - control->usual_sound) * fmin(1.0, elapsed);
    const double dissipation =
        fmin(fmax(control->integral - lag, LEAST_DISSIPATION), MOST_DISSIPATION);
    const double gain = SUBSONIC_GAIN + (SUPERSONIC_GAIN - SUBSONIC_GAIN) * fmin(1.0, 0.5 * target);
    const double power = fmax(0.0, dissipation + gain * (1.0 - y));
    control->integral = dissipation + lag + gain * (1.0 - y) * elapsed / MEMORY;
    control->sound = sound;
    control->mach = sqrt(pushed) / sound;
    control->turnovers += elapsed;
    if (control->turnovers > SPIN_UP_TURNOVERS) {
        control->steady_turnovers += elapsed;
        control->steady_integral += elapsed * y * aimed * aimed / mean.sound2;
    }
    const double fast = sqrt(speed * speed + mean.sound2 + mean.alfven2);
    return (struct drive){power * mean.density * speed * speed / turnover,
                          MOST_ACCELERATION * fast / turnover *
                              sqrt(power * fmax(1.0, turnover / correlation_time))};
}

/* At the planned sound speed, the run would have been long enough to judge. */
static bool has_cooled_too_far(const struct mach_control *control, double planned_sound)
{
    return control->turnovers * planned_sound >
               (SPIN_UP_TURNOVERS + LEAST_STEADY_TURNOVERS) * control->sound &&
           fabs(control->mach / control->target - 1.0) > TOLERANCE;
}

bool mach_control_judge(const struct mach_control *control, bool has_heat_sink, bool has_ended,
                        double planned_sound, struct error *error)
{
    const double runaway = has_heat_sink ? RUNAWAY_COOLED_SOUND : RUNAWAY_SOUND;
    if (control->sound > runaway * control->first_sound)
        return fail(
            error, STATUS_SOLUTION_FAILED,
            "driving.mach = %g cannot be held, since the gas keeps the heat of the "
            "driving: it has reached Mach %.3g, at %g times its first sound speed; cool it, "
            "or set physics.eos = isothermal or driving.power",
            control->target, control->mach, runaway);
    if (!has_ended)
        return true;
    if (control->steady_turnovers < LEAST_STEADY_TURNOVERS)
        return !has_cooled_too_far(control, planned_sound) ||
               fail(error, STATUS_SOLUTION_FAILED,
                    "driving.mach = %g was not met: the gas has cooled to %.2g of its first sound "
                    "speed, so the run has lasted only %.2g turnovers, and has Mach %.3g; start it "
                    "nearer its balance, or set a later time.end",
                    control->target, control->sound / planned_sound, control->turnovers,
                    control->mach);
    const double mach =
        control->target * sqrt(control->steady_integral / control->steady_turnovers);
    return fabs(mach / control->target - 1.0) <= TOLERANCE ||
           fail(
               error, STATUS_SOLUTION_FAILED,
               "driving.mach = %g was not met: after its first %g turnovers the flow had Mach %.3g",
               control->target, SPIN_UP_TURNOVERS, mach);
}

void mach_control_archive(struct mach_control *control, struct archive *archive)
{
    double *const numbers[] = {&control->target,
                               &control->first_sound,
                               &control->sound,
                               &control->mach,
                               &control->integral,
                               &control->turnovers,
                               &control->steady_turnovers,
                               &control->steady_integral,
                               &control->given,
                               &control->usual_sound,
                               &control->lead};
    double values[COUNT_OF(numbers)];
    if (!archive_has(archive, "mach_control"))
        return;
    for (int n = 0; n < COUNT_OF(numbers); n++)
        values[n] = *numbers[n];
    archive_reals(archive, "mach_control", values, COUNT_OF(values));
    for (int n = 0; n < COUNT_OF(numbers); n++) {
        *numbers[n] = values[n];
        archive_expect(archive, isfinite(values[n]));
    }
}
