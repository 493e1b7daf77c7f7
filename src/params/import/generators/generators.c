#include "src/params/import/generators/generators.h"

#include <string.h>

#define GAUSSIAN "iprob amp t0 x10 x20 "

static const struct generator GENERATORS[] = {
    {"blast", import_blast, {.field_keys = "b0"}, "radius ramp [pd]amb [pd]rat b0 angle x[123]_0"},
    {"cpaw", import_alfven_wave, {.magnetic = YES}, "b_par b_perp v_par ang_[23] dir pres"},
    {"dmr", import_double_mach, {.magnetic = NO, .isothermal = NO}, ""},
    {"field_loop", import_field_loop, {.magnetic = YES}, "iprob rad amp vflow drat [xyz]0"},
    {"jet",
     import_jet,
     {.field_keys = "bx by bz bxjet byjet bzjet", .has_idle_field = true},
     "[dp] [vb][xyz] [dpr]jet [vb][xyz]jet"},
    {"jeans", import_jeans_wave, {.magnetic = NO}, "amp njeans ang_[23]"},
    {"kh",
     import_kelvin_helmholtz,
     {.field_keys = "b0"},
     "iprob vflow drat amp b0 drho_rho0 vboost a sigma"},
    {"linear_wave", import_linear_wave, {0}, "wave_flag amp vflow ang_[23] ang_[23]_vert"},
    {"lw_implode", import_implosion, {.magnetic = NO, .isothermal = NO}, "[dp]_in [dp]_out"},
    {"magnoh",
     import_magnetic_noh,
     {.magnetic = YES, .isothermal = NO},
     "alpha beta pcoeff d vr bphi bz perturb mphi"},
    {"noh", import_noh, {.magnetic = NO, .isothermal = NO}, ""},
    {"orszag_tang", import_orszag_tang, {.magnetic = YES}, ""},
    {"quirk", import_odd_even_shock, {.isothermal = NO, .field_keys = "bx"}, "bx"},
    {"resist", import_resistive_spread, {.magnetic = YES, .isothermal = YES}, GAUSSIAN "x0"},
    {"rotor", import_rotor, {.magnetic = YES}, "v0 p0 bx0 r[01]"},
    {"rt", import_rayleigh_taylor, {.field_keys = "b0"}, "iprob amp drat b0 angle"},
    {"scalar_diff", import_scalar_spread, {.isothermal = YES, .field_keys = ""}, GAUSSIAN "x30"},
    /* Athena++'s own input file misnames the last one so. */
    {"scalar_diffusion",
     import_scalar_spread,
     {.isothermal = YES, .field_keys = ""},
     GAUSSIAN "x30"},
    {"shk_cloud",
     import_cloud,
     {.isothermal = NO, .field_keys = "beta", .has_idle_field = true},
     "Mach drat beta"},
    {"shock_tube",
     import_shock_tube,
     {.field_keys = "bxl byl bzl bxr byr bzr"},
     "shock_dir xshock [duvwpT][lr] b[xyz][lr]"},
    {"shu_osher", import_shu_osher, {.magnetic = NO, .isothermal = NO}, ""},
    {"turb", import_rest, {.field_keys = ""}, ""},
    {"twoibw", import_two_blasts, {.magnetic = NO, .isothermal = NO}, "shock_dir"},
    {"visc", import_viscous_spread, {.field_keys = ""}, GAUSSIAN "v0 r0"},
};

#define TAKE_STATE "--state=FILE.athdf takes the initial state from an output of Athena++"

static const struct {
    const char *name, *reason;
} REFUSED[] = {
    {"from_array", "reads bare arrays, in the order of the mesh blocks; " TAKE_STATE},
    {"collapse", "holds the gas beyond its cloud still, and takes it out of the potential"},
    {"poisson", "tests a part of Athena++, and evolves no gas"},
    {"eos_test", "tests a part of Athena++, and evolves no gas"},
    {"fft", "tests a part of Athena++, and evolves no gas"},
};

static const struct generator *named(const char *name)
{
    for (int n = 0; n < COUNT_OF(GENERATORS); n++)
        if (strcmp(name, GENERATORS[n].name) == 0)
            return &GENERATORS[n];
    return NULL;
}

const char *generator_keys(const char *name)
{
    const struct generator *generator = named(name);
    return generator ? generator->keys : "";
}

const struct generator *generator_find(struct translation *t)
{
    const char *name = t->build.generator;
    if (named(name))
        return named(name);
    for (int n = 0; n < COUNT_OF(REFUSED); n++)
        if (strcmp(name, REFUSED[n].name) == 0)
            athinput_refuse(&t->input, NULL, "the problem %s %s", name, REFUSED[n].reason);
    if (*name)
        athinput_refuse(&t->input, NULL, "the problem %s has no translation; " TAKE_STATE, name);
    athinput_refuse(&t->input, NULL,
                    "no configure line names the problem; add the options that you gave to "
                    "configure.py, such as --prob=blast -b. Or " TAKE_STATE);
    return NULL;
}
