/* Self-gravity, and the sides of its potential. */
#include <math.h>
#include <string.h>

#include "src/params/import/steps.h"

static void check_side(struct translation *t, int axis, char side)
{
    const struct key_name of_gas = key_name("mesh/%cx%d_bc", side, axis + 1);
    const struct key_name own = key_name("gravity/%cx%d_bc", side, axis + 1);
    const struct athinput_key *gas = athinput_find(&t->input, of_gas.text);
    const bool is_periodic = axis >= t->dimensions || (gas && strcmp(gas->value, "periodic") == 0);
    const char *wanted = is_periodic ? "periodic" : "multipole";
    if (strcmp(athinput_text(&t->input, own.text, "periodic"), wanted) != 0)
        athinput_refuse(&t->input, own.text,
                        "Lodestone's potential is periodic where the gas is, and isolated "
                        "elsewhere; if that will do, add %s=%s",
                        own.text, wanted);
}

void translate_self_gravity(struct translation *t)
{
    struct athinput *input = &t->input;
    const char *const key = "problem/four_pi_G";
    const enum answer answer =
        t->build.given.gravity ? t->build.given.gravity : t->build.commented.gravity;
    const bool is_of_generator = draft_has(&t->draft, "gravity.constant");
    const double strength = is_of_generator ? 0.0 : athinput_number_or(input, key, 0.0);
    if (answer == NO && !is_of_generator)
        athinput_leave_out(input, key, "there is no self-gravity");
    else if (answer != YES && strength != 0.0)
        athinput_refuse(input, key, "this suggests self-gravity; add --grav=mg, or --grav=none");
    else if (answer == YES && !is_of_generator && !athinput_find(input, key))
        athinput_refuse(input, NULL, "self-gravity (--grav) needs its strength; add %s=NUMBER",
                        key);
    else if (answer == NO)
        athinput_refuse(input, NULL, "the problem %s needs self-gravity", t->build.generator);
    if (answer == NO || (strength == 0.0 && !is_of_generator))
        return;
    draft_set(&t->draft, "gravity.self", "true");
    if (!is_of_generator)
        draft_set_number(&t->draft, "gravity.constant", strength / (4.0 * M_PI));
    for (int face = 0; face < 6; face++)
        check_side(t, face / 2, "io"[face % 2]);
    draft_note(&t->draft, "Gas that collapses beyond the mesh makes sinks, or stops the run; see "
                          "sinks.enabled and amr.jeans_cells.");
}
