#include "src/io/snapshots/changes.h"

#include <ctype.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "src/params/differences.h"
#include "src/params/keys.h"
#include "src/params/sections/migration.h"
#include "src/params/sections/resume_overrides.h"
#include "src/util/text.h"

static bool matches(const char *pattern, const char *key)
{
    return fnmatch(pattern, key, 0) == 0;
}

/* Not so the outputs, the end of the run, the machine, or where its inputs lie. */
static bool bears_on_solution(const char *key)
{
    static const char *const idle[] = {"output.*",      "grid.*",           "statistics.*",
                                       "time.end",      "time.max_steps",   "time.wall_limit",
                                       "machine.*",     "problem.file",     "problem.library",
                                       "cooling.table", "tracers.interval", "tracers.fields"};
    bool is_idle = false;
    for (int n = 0; n < COUNT_OF(idle); n++)
        is_idle |= matches(idle[n], key);
    return !is_idle || matches("machine.precision", key);
}

char *resume_first_change(const struct config *config, const struct config *stored)
{
    difference_list list = differences_between(stored, config);
    char *key = NULL;
    for (int64_t n = 0; n < list.count && !key; n++)
        key = bears_on_solution(list.items[n].key) ? copy_text(list.items[n].key) : NULL;
    differences_free(&list);
    return key;
}

#define FROM_COMMAND_LINE "# The command line set %s\n"

/* Takes over the `note`. */
static void add_note(struct config *config, char *note)
{
    char *notes = text_format("%s%s", config->earlier ? config->earlier : "", note);
    free(config->earlier);
    free(note);
    config->earlier = notes;
}

static bool came_from_command_line(const struct config *config, const char *key)
{
    char *note = text_format(FROM_COMMAND_LINE, key);
    const bool did = config->earlier && strstr(config->earlier, note);
    free(note);
    return did;
}

/* The caller frees it. */
static char *key_of(const char *override)
{
    override += strspn(override, " \t");
    char *key = text_format("%.*s", (int)strcspn(override, "= \t"), override);
    for (char *c = key; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    return key;
}

void resume_note_overrides(struct config *config, struct overrides overrides)
{
    for (int n = 0; n < overrides.count; n++) {
        char *key = key_of(overrides.text[n]);
        if (bears_on_solution(key) && !came_from_command_line(config, key))
            add_note(config, text_format(FROM_COMMAND_LINE, key));
        free(key);
    }
}

void resume_note_changes(struct config *config, const struct config *stored, double time,
                         int64_t step)
{
    difference_list list = differences_between(stored, config);
    for (const struct difference *d = list.items; step > 0 && d < list.items + list.count; d++)
        if (bears_on_solution(d->key))
            add_note(config, text_format("# Until t = %.10g (step %" PRId64 "), %s was %s\n", time,
                                         step, d->key, d->before ? d->before : "not set"));
    differences_free(&list);
}

/* A key that the file leaves out keeps what a command line gave it, or an older release. */
static bool keeps_its_value(const struct difference *d, const struct config *wanted,
                            const struct config *stored, struct error *error)
{
    const struct key *key = key_find(d->key);
    const bool was_overridden = came_from_command_line(stored, d->key);
    if (key ? !wanted->is_given[key - KEYS] : was_overridden && !d->after)
        return was_overridden || matches("cooling.table_checksum", d->key) ||
               migration_was_needed(stored);
    if (was_overridden && !came_from_command_line(wanted, d->key))
        fail(error, STATUS_BAD_INPUT,
             "a command line set %s = %.200s; give that again, or the file's value, on this one",
             d->key, d->before);
    return false;
}

struct overrides resume_overrides_for(const struct config *wanted, const struct config *stored,
                                      struct error *error)
{
    difference_list list = differences_between(stored, wanted);
    char **text = allocate(list.count + 1, sizeof *text);
    int count = 0;
    for (const struct difference *d = list.items; d < list.items + list.count; d++) {
        if (matches("output.directory", d->key) || keeps_its_value(d, wanted, stored, error))
            continue;
        if (d->after)
            text[count++] = text_format("%s=%s", d->key, d->after);
        else if (matches("grid.*.interval", d->key))
            text[count++] = text_format("%s=none", d->key);
        else if (matches("constants.*", d->key))
            fail(error, STATUS_BAD_INPUT, "%s cannot be taken away on a resume", d->key);
    }
    differences_free(&list);
    return (struct overrides){count, text};
}

void resume_free_overrides(struct overrides overrides)
{
    for (int n = 0; n < overrides.count; n++)
        free(overrides.text[n]);
    free((void *)overrides.text);
}
