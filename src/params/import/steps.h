/* The steps of import_athinput. Each reads keys of the input, and writes to the draft. */
#pragma once

#include "src/params/import/parts/translation.h"

void refuse_lacking_physics(struct translation *t);
void translate_mesh(struct translation *t, int cells_along_x); /* 0 chooses them */
void translate_refinement(struct translation *t);
void translate_gas(struct translation *t);
void translate_self_gravity(struct translation *t); /* after the generator, which may set G */
void translate_boundaries(struct translation *t);
void translate_outputs(struct translation *t);
bool trial_look(struct translation *t); /* collective; sets `look`, for the next three */
void refuse_threaded_mirrors(struct translation *t);
void refuse_high_floors(struct translation *t);
void translate_driving(struct translation *t);
void refuse_unknown_keys(const struct translation *t);
bool trial_verify(const struct translation *t);
void print_left_out(const struct translation *t, FILE *stream);
