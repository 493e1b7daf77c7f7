/* The table of keys, which drives parsing, checking, listing and writing. */
#pragma once

#include <stddef.h>

#include "src/params/config.h"

enum key_type {
    KEY_REAL,
    KEY_INTEGER,
    KEY_REALS,
    KEY_INTEGERS,
    KEY_CHOICE,
    KEY_CHOICES,
    KEY_SWITCH,
    KEY_DURATION,
    KEY_FORMULA,
    KEY_HINTS,
    KEY_WORDS, /* kept as text; the unset word is stored as no text */
    KEY_PATH,
    KEY_INPUT /* a path, relative to the parameter file */
};

struct range {
    double min, max;
    bool excludes_min;
};

/* What a key needs, to have any effect. */
struct condition {
    bool (*holds)(const struct config *config);
    const char *text;
};

struct key {
    const char *name; /* section.key */
    enum key_type type;
    int scalar;           /* the passive scalar that it sets, from 1, if any */
    size_t offset;        /* in struct config */
    const char *fallback; /* the default; NULL if the problem or other keys give it */
    const char *meaning;

    struct range range;
    int min_count, max_count;         /* of a list */
    const char *unset_word;           /* "auto" or "none", if allowed in place of a number */
    const char *(*choice)(int index); /* NULL past the last */
    const char *problem;              /* the one problem that has this key, if any */
    const struct condition *needs;
    int first_number; /* the first of a word's parts between colons that is one, from 1, if any */
    bool is_own;      /* as a physics lists it, its offset is within the own settings of that */
    bool is_namesake; /* of the key before it, which is another problem's; the two share an entry */
};

/* Those of the core and of the physics. They are gathered before main, and never change. */
extern struct key KEYS[MAX_KEYS];
extern int KEY_COUNT;

/* NULL if there is none. */
const struct key *key_find(const char *name);

/* The section is the part of a key's name before the dot. */
int key_section_length(const struct key *key);
bool keys_share_section(const struct key *a, const struct key *b);
bool key_is_in_section(const struct key *key, const char *section);

/* The key of one boundary of the box, such as mesh.boundary_x_low. */
const struct key *key_of_boundary(int face);

/* The other problem's key of the same name, or NULL. */
const struct key *key_namesake(const struct key *key);

/* False for another problem's key, or a side or a scalar that the run does not have. */
bool key_applies(const struct key *key, const struct config *config);
