/* Chooses the power that holds a flow at driving.mach.
 *
 * It sets the power and not the force, since the kinetic energy answers a power in the same way in
 * any flow. A steady run thus has nearly a fixed power. */
#pragma once

#include "src/params/config.h"
#include "src/util/files/archive.h"

/* A gas that keeps its heat needs ever more power, which diverges in a finite time. This rise of
 * its sound speed is taken for such a runaway. */
#define RUNAWAY_SOUND 10.0

/* Start from {0}. Times count turnovers, and powers rho v^3 / L at the speed that is aimed at. */
struct mach_control {
    double target;            /* that the rest holds for */
    double first_sound;       /* when that was set */
    double usual_sound, lead; /* that of the last turnover, and how far the aim may exceed it */
    double sound, mach;       /* in the last step */
    double integral;          /* the integral part of the power */
    double turnovers;
    double steady_turnovers, steady_integral; /* the second is that of (Mach / target)^2 */
    double given; /* the power per volume that the last impulse really had; its caller sets it */
};

/* Volume means of the flow before a step's impulse. */
struct stirred_means {
    double density, speed2, sound2, alfven2;
    bool has_heat_sink; /* cooling, or a plug-in that may cool */
};

struct drive {
    double power;             /* per volume */
    double most_acceleration; /* rms */
};

/* Moves on by one step. `length` is that of the driven waves. */
struct drive mach_control_advance(struct mach_control *control, const struct config *config,
                                  struct stirred_means mean, double length, double correlation_time,
                                  double duration);

/* Fails if the target cannot be held, or if the driving `has_ended` without having met it. The
 * run's length was chosen for the `planned_sound`, unless that is 0. */
bool mach_control_judge(const struct mach_control *control, bool has_heat_sink, bool has_ended,
                        double planned_sound, struct error *error);

void mach_control_archive(struct mach_control *control, struct archive *archive);
