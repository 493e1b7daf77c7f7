/* The keys that the user has set, still as text, and where each was set. */
#pragma once

#include "src/params/named_grids.h"

#define CONSTANTS_PREFIX "constants."

struct entry {
    char *text;   /* NULL if the key was not set */
    char *origin; /* "rotor.ini:7" or "command line" */
    bool overrides_file;
};

struct entries {
    const char *file;
    bool is_stored;         /* the file is the record of a run */
    bool overrides_formula; /* an override has replaced a value that names a constant */
    struct entry of_key[MAX_KEYS];
    int constant_count; /* of the [constants] section, whose names are the user's */
    struct {
        char name[MAX_NAME_LENGTH + 1];
        struct entry entry;
    } constants[MAX_CONSTANTS];
    int grid_count; /* of the sections [grid.NAME] */
    struct {
        char name[MAX_NAME_LENGTH + 1];
        char *origin; /* of its first key */
        struct entry of_key[GRID_KEYS];
    } grids[MAX_NAMED_GRIDS];
};

/* `text` is the normalised content of entries->file. */
bool entries_read_file(struct entries *entries, const char *text, struct error *error);
bool entries_read_overrides(struct entries *entries, struct overrides overrides,
                            struct error *error);
void entries_free(struct entries *entries);

/* Takes a key as not set. */
void entries_forget(struct entries *entries, const char *name);

static inline const struct entry *entry_of(const struct entries *entries, const struct key *key)
{
    return &entries->of_key[key - KEYS - key->is_namesake];
}

static inline bool entries_have(const struct entries *entries, const char *name)
{
    return entry_of(entries, key_find(name))->text != NULL;
}

/* Refuses the input, at the place where the key or constant `name` was set, or else at the file. */
bool entries_refuse(const struct entries *entries, const char *name, struct error *error,
                    const char *format, ...) PRINTF_LIKE(4);
