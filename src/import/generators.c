#include "src/import/generators.h"

#include <string.h>

static const struct generator GENERATORS[] = {
    {"blast", import_blast, {.field_keys = "b0"}},
    {"cpaw", import_alfven_wave, {.magnetic = YES}},
    {"field_loop", import_field_loop, {.magnetic = YES}},
    {"kh", import_kelvin_helmholtz, {.field_keys = "b0"}},
    {"linear_wave", import_linear_wave, {0}},
    {"lw_implode", import_implosion, {.magnetic = NO, .isothermal = NO}},
    {"magnoh", import_magnetic_noh, {.magnetic = YES, .isothermal = NO}},
    {"orszag_tang", import_orszag_tang, {.magnetic = YES}},
    {"resist", import_resistive_spread, {.magnetic = YES, .isothermal = YES}},
    {"rotor", import_rotor, {.magnetic = YES}},
    {"rt", import_rayleigh_taylor, {.field_keys = "b0"}},
    {"scalar_diff", import_scalar_spread, {.isothermal = YES, .field_keys = ""}},
    /* Athena++'s own input file misnames the last one so. */
    {"scalar_diffusion", import_scalar_spread, {.isothermal = YES, .field_keys = ""}},
    {"shk_cloud", import_cloud, {.isothermal = NO, .field_keys = "beta"}},
    {"shock_tube", import_shock_tube, {.field_keys = "bxl byl bzl bxr byr bzr"}},
    {"shu_osher", import_shu_osher, {.magnetic = NO, .isothermal = NO}},
    {"turb", import_rest, {.field_keys = ""}},
    {"twoibw", import_two_blasts, {.magnetic = NO, .isothermal = NO}},
    {"visc", import_viscous_spread, {.field_keys = ""}},
};

#define TAKE_STATE "--state=FILE.athdf takes the initial state from an output of Athena++"

static const struct {
    const char *name, *reason;
} REFUSED[] = {
    {"dmr", "has boundaries that follow its shock, which need a plug-in"},
    {"noh", "has boundaries that change with time, which need a plug-in"},
    {"jet", "has a nozzle in an open side, which needs a plug-in"},
    {"quirk", "perturbs every other cell of Athena++'s own mesh; " TAKE_STATE},
    {"from_array", "reads bare arrays, in the order of the mesh blocks; " TAKE_STATE},
    {"eos_test", "tests a part of Athena++, and evolves no gas"},
    {"fft", "tests a part of Athena++, and evolves no gas"},
};

const struct generator *generator_find(struct translation *t)
{
    const char *name = t->build.generator;
    for (int n = 0; n < COUNT_OF(GENERATORS); n++)
        if (strcmp(name, GENERATORS[n].name) == 0)
            return &GENERATORS[n];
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
