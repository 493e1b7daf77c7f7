#include "src/params/named_grids.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "src/util/memory.h"

#define MEMBER(member) #member, offsetof(struct sampling, member)

static const struct {
    const char *word;
    size_t offset;
} MEMBERS[GRID_KEYS] = {
    [GRID_INTERVAL] = {MEMBER(interval)},   [GRID_CELLS] = {MEMBER(cells)},
    [GRID_LOWER] = {MEMBER(lower)},         [GRID_UPPER] = {MEMBER(upper)},
    [GRID_PRECISION] = {MEMBER(precision)}, [GRID_FIELDS] = {MEMBER(fields)},
};

/* Scripts find the other results by patterns such as grid_*. */
static const char *const TAKEN[] = {"grid", "snapshot", "checkpoint", "spectrum",
                                    "pdf",  "replaced", "tracers"};

const char *grid_key_word(enum grid_key key)
{
    return MEMBERS[key].word;
}

struct grid_key_name grid_key_name(const char *stream, enum grid_key key)
{
    struct grid_key_name name;
    snprintf(name.text, sizeof name.text, *stream ? GRID_PREFIX "%s.%s" : "output.grid_%s%s",
             stream, MEMBERS[key].word);
    return name;
}

struct key named_grid_key(int n, enum grid_key key, const struct grid_key_name *name)
{
    struct key named = *key_find(grid_key_name("", key).text);
    named.name = name->text;
    named.offset = offsetof(struct config, named_grids) + (size_t)n * sizeof(struct sampling) +
                   MEMBERS[key].offset;
    named.needs = NULL;
    if (key == GRID_INTERVAL) {
        named.fallback = NULL;
        named.meaning = "Simulated time between the grids NAME_00000.athdf, ... of a further "
                        "stream. It must be given; none pauses the stream.";
    }
    return named;
}

const char *named_grid_objection(const char *name)
{
    _Static_assert(MAX_NAME_LENGTH == 48, "the message below gives it");
    bool is_plain = isalnum((unsigned char)*name) && strlen(name) <= MAX_NAME_LENGTH;
    for (const char *c = name; *c; c++)
        is_plain = is_plain && (isalnum((unsigned char)*c) || *c == '_' || *c == '-');
    if (!is_plain)
        return "it starts the names of files, so it is a letter or digit, then up to 47 letters, "
               "digits, _ or -";
    const size_t length = strcspn(name, "_");
    for (int t = 0; t < COUNT_OF(TAKEN); t++)
        if (strlen(TAKEN[t]) == length && strncasecmp(name, TAKEN[t], length) == 0)
            return "the names of the run's other results start that way";
    return NULL;
}
