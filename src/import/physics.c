/* The gas, gravity, diffusion, the duration and the driving. */
#include <string.h>

#include "src/import/translation.h"

/* Athena++ leaves out the waves on the edges of its band, and Lodestone takes them in. */
#define BAND_MARGIN 1e-6

void refuse_lacking_physics(struct translation *t)
{
    static const struct {
        const char *key, *lack;
    } must_be_zero[] = {
        {"orbital_advection/Omega0", "shearing box or rotating frame"},
        {"orbital_advection/OAorder", "orbital advection"},
        {"problem/GM", "point mass"},
        {"problem/four_pi_G", "self-gravity"},
        {"problem/nu_aniso", "anisotropic viscosity"},
        {"problem/kappa_aniso", "anisotropic conduction"},
        {"problem/nu_scalar_aniso", "anisotropic diffusion"},
        {"problem/eta_hall", "Hall effect"},
        {"problem/eta_ad", "ambipolar diffusion"},
        {"time/start_time", "start at a time other than 0"},
    };
    for (int n = 0; n < COUNT_OF(must_be_zero); n++)
        if (athinput_number_or(&t->input, must_be_zero[n].key, 0.0) != 0.0)
            athinput_refuse(&t->input, must_be_zero[n].key, "Lodestone has no %s",
                            must_be_zero[n].lack);
    if (strcmp(athinput_text(&t->input, "hydro/active", "true"), "true") != 0)
        athinput_refuse(&t->input, "hydro/active", "Lodestone cannot hold the flow fixed");
}

/* `obstacle` is NULL if the term acts in this build. */
static void translate_diffusivity(struct translation *t, const char *theirs, const char *ours,
                                  double factor, const char *obstacle)
{
    const double value = athinput_number_or(&t->input, theirs, 0.0);
    if (obstacle)
        athinput_leave_out(&t->input, theirs, obstacle);
    else if (value != 0.0)
        draft_set_number(&t->draft, ours, factor * value);
}

static void translate_diffusion(struct translation *t)
{
    const struct build *build = &t->build;
    const char *const no_energy = build->is_isothermal ? "the gas is isothermal" : NULL;
    translate_diffusivity(t, "problem/nu_iso", "physics.viscosity", 1.0, NULL);
    translate_diffusivity(t, "problem/eta_ohm", "physics.resistivity", 1.0,
                          build->is_magnetic ? NULL : "there is no field");
    translate_diffusivity(t, "problem/kappa_iso", "physics.conduction",
                          no_energy ? 0.0 : 1.0 - 1.0 / t->gamma, no_energy);
    translate_diffusivity(t, "problem/nu_scalar_iso", "physics.scalar_diffusion", 1.0,
                          build->scalars ? NULL : "there are no scalars; --nscalars=N adds them");
    if (draft_has(&t->draft, "physics.conduction"))
        draft_note(&t->draft, "physics.conduction is kappa_iso (gamma - 1) / gamma, which gives "
                              "the same heat flux.");
}

void translate_gas(struct translation *t)
{
    struct athinput *input = &t->input;
    if (t->build.is_isothermal) {
        t->sound_speed = athinput_number(input, "hydro/iso_sound_speed");
        draft_set(&t->draft, "physics.eos", "isothermal");
        draft_set_number(&t->draft, "physics.sound_speed", t->sound_speed);
        athinput_leave_out(input, "hydro/gamma", "the gas is isothermal");
    } else {
        t->gamma = athinput_number(input, "hydro/gamma");
        if (t->gamma <= 1.0)
            athinput_refuse(input, "hydro/gamma", "it must exceed 1");
        draft_set_number(&t->draft, "physics.gamma", t->gamma);
        athinput_leave_out(input, "hydro/iso_sound_speed", "the gas is adiabatic");
    }
    if (failed(input->error))
        return;
    draft_set(&t->draft, "physics.magnetic", t->build.is_magnetic ? "true" : "false");
    if (t->build.scalars > 0)
        draft_set_number(&t->draft, "physics.scalars", t->build.scalars);
    double gravity[3];
    for (int axis = 0; axis < 3; axis++)
        gravity[axis] = athinput_number_or(input, key_name("hydro/grav_acc%d", axis + 1).text, 0.0);
    if (gravity[0] != 0.0 || gravity[1] != 0.0 || gravity[2] != 0.0)
        draft_set_numbers(&t->draft, "physics.gravity", 3, gravity);
    translate_diffusion(t);
    t->end_time = athinput_number(input, "time/tlim");
    const double steps = athinput_number_or(input, "time/nlim", -1.0);
    if (steps == 0.0)
        draft_set(&t->draft, "time.max_steps", "0");
    if (steps > 0.0)
        athinput_leave_out(input, "time/nlim",
                           "Lodestone's steps have another length; time.max_steps limits them");
}

static void translate_band(struct translation *t)
{
    struct athinput *input = &t->input;
    const int low = athinput_whole_or(input, "turbulence/nlow", 0);
    const int high = athinput_whole_or(input, "turbulence/nhigh", (int)t->their_cells[0] / 2);
    if (high > 32)
        athinput_refuse(input, "turbulence/nhigh",
                        "Lodestone drives wave numbers up to 32, not %d; lower turbulence/nhigh",
                        high);
    draft_set_number(&t->draft, "driving.k_min", low < 1 ? 1.0 : low + BAND_MARGIN);
    draft_set_number(&t->draft, "driving.k_max", high - BAND_MARGIN);
    /* There a wave's variance falls as k^-(expo + 2), in any dimension. */
    draft_set(&t->draft, "driving.anisotropic", "true");
    draft_set(&t->draft, "driving.spectrum", "power_law");
    draft_set_number(&t->draft, "driving.slope",
                     t->dimensions - 3 - athinput_number_or(input, "turbulence/expo", 2.0));
}

void translate_driving(struct translation *t)
{
    enum { UNDRIVEN, DECAYING, IMPULSIVE, CONTINUOUS };

    struct athinput *input = &t->input;
    const int kind = athinput_whole_or(input, "turbulence/turb_flag", UNDRIVEN);
    if (kind == UNDRIVEN)
        return;
    if (kind != IMPULSIVE && kind != CONTINUOUS) {
        athinput_refuse(input, "turbulence/turb_flag",
                        "Lodestone draws no random initial velocity; drive the gas with "
                        "turbulence/turb_flag=3, or let Athena++'s first output decay with "
                        "--state=FILE.athdf turbulence/turb_flag=0");
        return;
    }
    double power = athinput_number(input, "turbulence/dedt");
    for (int axis = t->dimensions; axis < 3; axis++)
        power /= translation_side(t, axis);
    draft_set_number(&t->draft, "driving.power", power);
    translate_band(t);
    const double shear = athinput_number_or(input, "turbulence/f_shear", -1.0);
    draft_set_number(&t->draft, "driving.solenoidal", shear < 0.0 ? 0.5 : shear);
    double memory = athinput_number(input, "turbulence/tcorr");
    if (memory <= 0.0 && kind == IMPULSIVE)
        memory = athinput_number(input, "turbulence/dtdrive");
    else
        athinput_leave_out(input, "turbulence/dtdrive", "Lodestone drives in every step");
    if (memory <= 0.0)
        athinput_refuse(input, "turbulence/tcorr", "Lodestone's force needs a correlation time");
    draft_set_number(&t->draft, "driving.correlation_time", memory);
    const int seed = athinput_whole_or(input, "turbulence/rseed", -1);
    if (seed >= 0)
        draft_set_number(&t->draft, "driving.seed", seed);
    else
        athinput_leave_out(input, "turbulence/rseed", "Lodestone never seeds itself at random");
    draft_note(&t->draft,
               "The driving has the same power and spectrum, but other random numbers.%s%s",
               kind == IMPULSIVE ? " It is continuous, not in kicks." : "",
               t->dimensions < 3 ? " Its power is per unit length along x3, and its force lies in "
                                   "the plane."
                                 : "");
}
