#include "src/params/key_table.h"

DEFINE_CONDITION(traced, c->tracers.count > 0, "tracers.count")

/* clang-format off */
static const struct key TABLE[] = {
    {KEY(tracers.count, KEY_INTEGER, "0",
         "The tracers of equal mass that are placed in the gas, at the start or on a resume."),
     FROM_TO(0, 1e12)},
    {KEY(tracers.interval, KEY_REAL, "auto",
         "Simulated time between files of tracers; 0 is every step, and auto is "
         "output.snapshot_interval."),
     NOT_NEGATIVE, .unset_word = "auto", .needs = &traced},
    {KEY(tracers.fields, KEY_WORDS, "auto",
         "The fields that are sampled at the tracers, as in statistics.pdfs, or none."),
     .unset_word = "auto", .needs = &traced},
};
/* clang-format on */

const struct physics_keys keys_tracers = {.keys = TABLE, .count = COUNT_OF(TABLE)};
