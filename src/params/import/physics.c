/* The gas, gravity, diffusion, the duration and the floors. */
#include <string.h>

#include "src/params/import/steps.h"

/* As a fraction of the least initial value. */
#define HIGHEST_FLOOR 1e-3

void refuse_lacking_physics(struct translation *t)
{
    static const struct {
        const char *key, *lack;
    } must_be_zero[] = {
        {"orbital_advection/Omega0", "shearing box or rotating frame"},
        {"problem/Omega0", "shearing box or rotating frame"},
        {"orbital_advection/OAorder", "orbital advection"},
        {"problem/GM", "point mass"},
        {"problem/nu_aniso", "anisotropic viscosity"},
        {"problem/kappa_aniso", "anisotropic conduction"},
        {"problem/nu_scalar_aniso", "anisotropic diffusion"},
        {"problem/eta_hall", "Hall effect"},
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
    translate_diffusivity(t, "problem/eta_ad", "physics.ambipolar", 1.0,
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

/* A floor far below the gas is a safeguard of the scheme. One near it is physics. */
static void judge_floor(struct translation *t, const char *key, double least, const char *obstacle)
{
    const double value = athinput_number_or(&t->input, key, 0.0);
    if (!obstacle && value > HIGHEST_FLOOR * least)
        athinput_refuse(&t->input, key,
                        "a floor this near the initial gas may shape the flow, and Lodestone has "
                        "only scheme.floor; if the run can do without it, add %s=",
                        key);
    athinput_leave_out(&t->input, key,
                       obstacle ? obstacle : "it lies far below the gas; see scheme.floor");
}

void refuse_high_floors(struct translation *t)
{
    judge_floor(t, "hydro/dfloor", t->look.least_density, NULL);
    judge_floor(t, "hydro/pfloor", t->look.least_pressure,
                t->build.is_isothermal ? "the gas is isothermal" : NULL);
    judge_floor(t, "hydro/sfloor", HIGHEST_FLOOR, t->build.scalars ? NULL : "there are no scalars");
}
