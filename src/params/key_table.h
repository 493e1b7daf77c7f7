/* What a table of keys is written with, and how a piece of physics brings its own. */
#pragma once

#include "src/params/entries.h"
#include "src/util/memory.h"

/* Each lists its words in the order of the enum that stores them. */
#define DEFINE_CHOICES(function, ...)                                                              \
    static const char *function(int index)                                                         \
    {                                                                                              \
        static const char *const words[] = {__VA_ARGS__};                                          \
        return index < COUNT_OF(words) ? words[index] : NULL;                                      \
    }

#define DEFINE_CONDITION(name, test, words)                                                        \
    static bool name##_holds(const struct config *c)                                               \
    {                                                                                              \
        return test;                                                                               \
    }                                                                                              \
    static const struct condition name = {name##_holds, words};

/* clang-format off */
/* A key that sets its namesake in struct config. */
#define KEY(member, kind, default_text, text) \
    .name = #member, .type = (kind), .offset = offsetof(struct config, member), \
    .fallback = (default_text), .meaning = (text)

/* One that sets a member of the physics' own settings. */
#define OWN_KEY(key, settings, member, kind, default_text, text) \
    .name = (key), .type = (kind), .offset = offsetof(settings, member), .is_own = true, \
    .fallback = (default_text), .meaning = (text)

#define OPTIONAL .unset_word = "none"
#define ANY_NUMBER .range = {-INFINITY, INFINITY, false}
#define POSITIVE .range = {0.0, INFINITY, true}
#define NOT_NEGATIVE .range = {0.0, INFINITY, false}
#define FROM_TO(min, max) .range = {min, max, false}
#define ABOVE_UP_TO(min, max) .range = {min, max, true}
#define COUNT(min, max) .min_count = (min), .max_count = (max)
/* clang-format on */

/* Each folder NAME of src/physics defines `keys_NAME`. Any member may be left out. */
struct physics_keys {
    const struct key *keys;
    int count;

    /* Completes and checks the settings, once those of the problem and the mesh are known. */
    bool (*resolve)(struct config *config, const struct entries *entries, struct error *error);

    /* Refuses settings that cannot be run. A snapshot that has them still opens. */
    bool (*may_run)(const struct config *config, const struct entries *entries,
                    struct error *error);

    /* Collective. Reads the files that the keys name. */
    bool (*load)(struct config *config, struct error *error);

    /* Gives the kernels their part of the settings. */
    void (*set_scheme)(const struct config *config, struct scheme *scheme);
};

/* In the order of src/physics/meson.build, and then NULL. */
extern const struct physics_keys *const PHYSICS_KEYS[];

/* Its place in that list. */
int physics_number(const struct physics_keys *physics);

/* What its OWN_KEYs have set. */
static inline const void *physics_settings(const struct config *config,
                                           const struct physics_keys *physics)
{
    return &config->own_settings[physics_number(physics)];
}
