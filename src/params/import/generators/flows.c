/* The generators of instabilities, advection and diffusion. */
#include <math.h>

#include "src/params/import/generators/generators.h"
#include "src/params/import/generators/state.h"
#include "src/params/import/parts/release.h"

static void refuse_variant(struct translation *t)
{
    athinput_refuse(&t->input, "problem/iprob",
                    "this variant of %s has no translation in %dD; --state=FILE.athdf takes the "
                    "initial state from an output of Athena++",
                    t->build.generator, t->dimensions);
}

static void shear_with_slip(struct translation *t)
{
    state_define(t, "inside", "abs({y}) < 0.25");
    state_define_noise(t, "noise_x", 1, false);
    state_define_noise(t, "noise_y", 2, false);
    state_set(t, "rho", "{inside} ? {drat} : 1");
    state_set(t, "v_x", "({inside} ? -1 : 1) * ({vflow} + {amp} * {noise_x})");
    state_set(t, "v_y", "{amp} * {noise_y}");
    state_set(t, "pressure", "2.5");
    if (t->build.scalars == 0 || release_is_among(&t->input, t->releases, RELEASE_19 | RELEASE_21,
                                                  "the scalars of this variant of kh"))
        return;
    for (int s = 0; s < t->build.scalars; s++)
        state_set(t, key_name("scalar_%d", s + 1).text, s % 2 ? "1 - {inside}" : "{inside}");
}

static void shear_in_one_layer(struct translation *t)
{
    state_set(t, "v_x", "{vflow} * tanh({y} / 0.02)");
    state_set(t, "v_y", "{amp} * cos(2 * pi * x) * exp(-({y} / 0.2)^2)");
}

static void shear_round_light_gas(struct translation *t)
{
    state_define(t, "height", "abs({y}) - 0.5");
    state_set(t, "rho", "0.505 + 0.495 * tanh({height} / 0.01)");
    state_set(t, "v_x", "{vflow} * tanh({height} / 0.01)");
    state_set(t, "v_y",
              "({y} < 0 ? -1 : 1) * {amp} * {vflow} * sin(2 * pi * x) * exp(-({height} / 0.1)^2)");
}

/* Lecoanet et al. (2016). */
static void shear_with_dye(struct translation *t)
{
    state_define(t, "inside", "(tanh(({y} + 0.5) / 0.05) - tanh(({y} - 0.5) / 0.05)) / 2");
    state_set(t, "rho", "1 + {drho_rho0=0} * {inside}");
    state_set(t, "v_x", "{vflow} * (2 * {inside} - 1) + {vboost=0}");
    state_set(t, "v_y",
              "-{amp} * sin(2 * pi * x) * "
              "(exp(-(({y} + 0.5) / 0.2)^2) + exp(-(({y} - 0.5) / 0.2)^2))");
    state_set(t, "pressure", "10");
    state_set(t, "b_x", "{b0} / sqrt(4 * pi) * tanh((abs({y}) - 0.5) / 0.05)");
    state_set_scalars(t, key_name("(1 - {inside}) / %d", t->build.scalars).text);
}

static void shear_in_two_layers(struct translation *t)
{
    state_define(t, "outside", "(1 + tanh((abs({y}) - 0.25) / {a})) / 2");
    state_define(t, "density", "{outside} + (1 - {outside}) * {drat}");
    state_define(t, "along", "{vflow} * (2 * {outside} / {density} - 1)");
    state_define(t, "across", "{amp} * sin(4 * pi * x) * exp(-((abs({y}) - 0.25) / {sigma})^2)");
    state_set(t, "rho", "{density}");
    state_set(t, "v_x", "{along}");
    state_set(t, "v_y", "{across}");
    state_set(t, "pressure", "2.5 - ({gamma} - 1) * {density} * ({along}^2 + {across}^2) / 4");
    if (!t->build.is_isothermal)
        draft_note(&t->draft, "Athena++ counts only half of this kinetic energy, so the pressure "
                              "is not uniform. Nor is it here.");
}

void import_kelvin_helmholtz(struct translation *t)
{
    static generator_step *const variants[] = {shear_with_slip, shear_in_one_layer,
                                               shear_round_light_gas, shear_with_dye,
                                               shear_in_two_layers};
    const int variant = athinput_whole(&t->input, "problem/iprob");
    if (variant < 1 || variant > COUNT_OF(variants)) {
        refuse_variant(t);
        return;
    }
    variants[variant - 1](t);
    if (!draft_has(&t->draft, "problem.b_x"))
        state_set(t, "b_x", "{b0}");
}

void import_rayleigh_taylor(struct translation *t)
{
    const bool is_3d = t->dimensions == 3;
    const int up = is_3d ? 2 : 1;
    for (int axis = 0; axis < 3; axis++)
        state_define_number(t, key_name("side_%c", 'x' + axis).text, translation_boundary(t, axis));
    state_define_number(
        t, "gravity",
        athinput_number_or(&t->input, key_name("hydro/grav_acc%d", up + 1).text, 0.0));
    state_define(t, "height", is_3d ? "z" : "{y}");
    state_define(t, "density", "{height} > 0 ? {drat=3} : 1");
    state_define(t, "envelope",
                 is_3d ? "1 + cos(2 * pi * z / {side_z})" : "1 + cos(2 * pi * {y} / {side_y})");
    if (athinput_whole(&t->input, "problem/iprob") == 1) {
        state_define(t, "pattern",
                     is_3d
                         ? "(1 + cos(2 * pi * x / {side_x})) * (1 + cos(2 * pi * y / {side_y})) / 8"
                         : "(1 + cos(2 * pi * x / {side_x})) / 4");
    } else {
        state_define_noise(t, "random", 1, true);
        state_define(t, "pattern", is_3d ? "{amp} * {random}" : "{random}");
    }
    state_set(t, "rho", "{density}");
    state_set(t, is_3d ? "v_z" : "v_y", "{amp} * {pattern} * {envelope}");
    state_set(t, "pressure", "1 / {gamma} + {gravity} * {density} * {height}");
    state_set(t, "b_x", is_3d ? "{b0} * (z > 0 ? 1 : cos({angle} * pi / 180))" : "{b0}");
    if (is_3d)
        state_set(t, "b_y", "z > 0 ? 0 : {b0} * sin({angle} * pi / 180)");
    for (int face = 2 * up; face < 2 * up + 2; face++)
        t->own_side[face] = "reflect";
}

/* The flow follows the diagonal of the box, with all three of its sides. */
void import_field_loop(struct translation *t)
{
    static const struct {
        const char *potential, *radius;
    } loops[] = {
        {"a_z", "hypot(x - {x0=0}, y - {y0=0})"}, {"a_x", "hypot(y, z)"}, {"a_y", "hypot(x, z)"}};

    const int variant = athinput_whole(&t->input, "problem/iprob");
    if (variant < 1 || variant > COUNT_OF(loops) || t->dimensions < (variant == 1 ? 2 : 3)) {
        refuse_variant(t);
        return;
    }
    const double diagonal = hypot(translation_boundary(t, 0),
                                  hypot(translation_boundary(t, 1), translation_boundary(t, 2)));
    state_set(t, "rho", "x^2 + y^2 + {z}^2 < {rad}^2 ? {drat=1} : 1");
    for (int axis = 0; axis < 3; axis++)
        state_set(t, key_name("v_%c", 'x' + axis).text,
                  key_name("{vflow} * %.16g", translation_boundary(t, axis) / diagonal).text);
    state_define(t, "r", loops[variant - 1].radius);
    state_set(t, loops[variant - 1].potential, "{amp} * max({rad} - {r}, 0)");
}

void import_rest(struct translation *t)
{
    state_set(t, "rho", "1");
    state_set(t, "pressure", "{gamma} - 1");
}

/* Defines a Gaussian that has spread for the time t0, and returns along how many axes. */
static int define_gaussian(struct translation *t, const char *diffusivity, int most_axes)
{
    static const char *const squared_distance[] = {
        "(x - {x10=0})^2", "(x - {x10=0})^2 + ({y} - {x20=0})^2",
        "(x - {x10=0})^2 + ({y} - {x20=0})^2 + ({z} - {x30=0})^2"};
    int axes = 1 + athinput_whole_or(&t->input, "problem/iprob", 0);
    if (axes < 1 || axes > most_axes) {
        refuse_variant(t);
        axes = 1;
    }
    state_define(t, "spread", key_name("4 * {%s} * {t0=0.5}", diffusivity).text);
    state_define(t, "r2", squared_distance[axes - 1]);
    state_define(
        t, "gaussian",
        key_name("{amp=1e-6} * exp(-{r2} / {spread}) / sqrt(pi * {spread})^%d", axes).text);
    state_set(t, "rho", "1");
    return axes;
}

/* Release 19 has other names and defaults, and only one axis. `amplitude` is a formula. */
static void define_gaussian_of_19(struct translation *t, const char *diffusivity,
                                  const char *amplitude, const char *distance)
{
    if (athinput_whole_or(&t->input, "problem/iprob", 0) != 0)
        refuse_variant(t);
    state_define(t, "spread", key_name("4 * {%s} * {t0=0.5}", diffusivity).text);
    state_define(
        t, "gaussian",
        key_name("%s * exp(-%s^2 / {spread}) / sqrt(pi * {spread})", amplitude, distance).text);
}

void import_viscous_spread(struct translation *t)
{
    if (!release_is_among(&t->input, t->releases, RELEASE_19, "the amplitude of visc")) {
        state_set(t, define_gaussian(t, "nu_iso", 2) == 1 ? "v_y" : "v_z", "{gaussian}");
        return;
    }
    if (!t->build.is_isothermal)
        athinput_refuse(&t->input, NULL, "release 19's problem visc needs --eos=isothermal");
    define_gaussian_of_19(t, "nu_iso", "{v0=1e-3}", "x");
    state_set(t, "v_y", "{gaussian}");
}

void import_resistive_spread(struct translation *t)
{
    struct athinput *input = &t->input;
    const bool is_alike =
        athinput_find(input, "problem/amp") && !athinput_find(input, "problem/x0") &&
        !athinput_find(input, "problem/x10") && athinput_whole_or(input, "problem/iprob", 0) == 0;
    if (is_alike || !release_is_among(input, t->releases, RELEASE_19, "this field of resist")) {
        state_set(t, define_gaussian(t, "eta_ohm", 2) == 1 ? "b_y" : "b_z", "{gaussian}");
        return;
    }
    define_gaussian_of_19(t, "eta_ohm", "{amp=1e-3}", "(x - {x0=0})");
    state_set(t, "b_y", "{gaussian}");
}

void import_scalar_spread(struct translation *t)
{
    if (t->build.scalars == 0)
        athinput_refuse(&t->input, NULL, "this problem needs a scalar; add --nscalars=1");
    define_gaussian(t, "nu_scalar_iso", 3);
    state_set_scalars(t, "{gaussian}");
}
