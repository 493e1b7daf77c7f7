/* Athena++'s problem generators, as far as they can be translated. */
#pragma once

#include "src/import/translation.h"

typedef void generator_step(struct translation *t);

struct generator {
    const char *name;
    generator_step *translate;
    struct build_needs needs;
};

/* That of t->build. NULL after a refusal. */
const struct generator *generator_find(struct translation *t);

/* In shocks.c */
generator_step import_shock_tube, import_blast, import_orszag_tang, import_rotor, import_shu_osher,
    import_two_blasts, import_implosion, import_cloud, import_magnetic_noh;

/* In flows.c */
generator_step import_kelvin_helmholtz, import_rayleigh_taylor, import_field_loop, import_rest,
    import_viscous_spread, import_resistive_spread, import_scalar_spread;

/* In waves.c */
generator_step import_linear_wave, import_alfven_wave;
