#include "src/params/keys.h"

#include <string.h>

#include "src/params/core_keys.h"
#include "src/params/key_table.h"
#include "src/util/abort.h"

/* src/physics/meson.build defines EACH_PHYSICS(X), as X(name) for each of its folders. */
#define DECLARE(name) extern const struct physics_keys keys_##name;
#define LIST(name) &keys_##name,

EACH_PHYSICS(DECLARE)

const struct physics_keys *const PHYSICS_KEYS[] = {EACH_PHYSICS(LIST) NULL};
_Static_assert(COUNT_OF(PHYSICS_KEYS) <= MAX_PHYSICS + 1, "raise MAX_PHYSICS");

struct key KEYS[MAX_KEYS];
int KEY_COUNT;

int physics_number(const struct physics_keys *physics)
{
    int n = 0;
    while (PHYSICS_KEYS[n] != physics)
        n++;
    return n;
}

/* At the end of its section. A new section comes before those of the outputs. */
static void insert(struct key key)
{
    if (KEY_COUNT == MAX_KEYS)
        abort_run("there are too many keys; raise MAX_KEYS");
    int place = (int)(key_find("output.directory") - KEYS);
    for (int k = 0; k < KEY_COUNT; k++)
        place = keys_share_section(&KEYS[k], &key) ? k + 1 : place;
    memmove(KEYS + place + 1, KEYS + place, (size_t)(KEY_COUNT++ - place) * sizeof key);
    KEYS[place] = key;
}

__attribute__((constructor)) static void gather_keys(void)
{
    KEY_COUNT = CORE_KEY_COUNT;
    memcpy(KEYS, CORE_KEYS, (size_t)KEY_COUNT * sizeof *KEYS);
    for (int n = 0; PHYSICS_KEYS[n]; n++)
        for (int k = 0; k < PHYSICS_KEYS[n]->count; k++) {
            struct key key = PHYSICS_KEYS[n]->keys[k];
            if (key.is_own)
                key.offset +=
                    offsetof(struct config, own_settings) + (size_t)n * sizeof(union own_settings);
            insert(key);
        }
}

const struct key *key_find(const char *name)
{
    for (int k = 0; k < KEY_COUNT; k++)
        if (strcmp(KEYS[k].name, name) == 0)
            return &KEYS[k];
    return NULL;
}

int key_section_length(const struct key *key)
{
    return (int)strcspn(key->name, ".");
}

bool keys_share_section(const struct key *a, const struct key *b)
{
    return strncmp(a->name, b->name, (size_t)key_section_length(a) + 1) == 0;
}

bool key_is_in_section(const struct key *key, const char *section)
{
    const size_t length = (size_t)key_section_length(key);
    return strlen(section) == length && strncmp(key->name, section, length) == 0;
}

const struct key *key_of_boundary(int face)
{
    return key_find("mesh.boundary_x_low") + face;
}

const struct key *key_namesake(const struct key *key)
{
    if (key->is_namesake)
        return key - 1;
    return key + 1 < KEYS + KEY_COUNT && key[1].is_namesake ? key + 1 : NULL;
}

bool key_applies(const struct key *key, const struct config *config)
{
    if (key >= key_of_boundary(0) && key < key_of_boundary(MAX_FACES))
        return key < key_of_boundary(2 * config->mesh.cells.count);
    if (key->scalar > config->physics.scalars)
        return false;
    return !key->problem || strcmp(key->problem, PROBLEMS[config->problem.name]->name) == 0;
}
