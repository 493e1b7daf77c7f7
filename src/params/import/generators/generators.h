/* Athena++'s problem generators, as far as they can be translated. */
#pragma once

#include "src/params/import/parts/translation.h"

typedef void generator_step(struct translation *t);

struct generator {
    const char *name;
    generator_step *translate;
    struct build_needs needs;
    const char *keys; /* patterns of those in <problem> that only shape its initial state */
};

/* That of t->build. NULL after a refusal. */
const struct generator *generator_find(struct translation *t);

/* Empty for an unknown one. */
const char *generator_keys(const char *name);

static inline void generator_needs_plane(const struct translation *t)
{
    if (t->dimensions < 2)
        athinput_refuse(&t->input, "mesh/nx2", "this problem needs two dimensions");
}

/* In plugins.c */
generator_step import_double_mach, import_noh, import_jet;

/* In shocks.c */
generator_step import_shock_tube, import_blast, import_orszag_tang, import_rotor, import_shu_osher,
    import_two_blasts, import_implosion, import_cloud, import_magnetic_noh, import_odd_even_shock;

/* In flows.c */
generator_step import_kelvin_helmholtz, import_rayleigh_taylor, import_field_loop, import_rest,
    import_viscous_spread, import_resistive_spread, import_scalar_spread;

/* In waves.c */
generator_step import_linear_wave, import_alfven_wave, import_jeans_wave;
