#include "src/params/config.h"

#include <stdlib.h>
#include <string.h>

#include "src/params/named_grids.h"
#include "src/params/value.h"
#include "src/util/comm.h"
#include "src/util/memory.h"
#include "src/util/text.h"

void config_free(struct config *config)
{
    for (int f = 0; f < FORMULAS; f++)
        free(config->problem.formula[f]);
    for (int c = 0; c < config->problem.constant_count; c++)
        free(config->problem.constants[c].formula);
    free(config->cooling.rows);
    free(config->earlier);
    *config = (struct config){0};
}

static bool is_as_stored(const struct key *key, const struct config *config,
                         const struct config *stored)
{
    struct text text;
    value_print(key, config, text_open(&text));
    char *value = text_close(&text);
    const bool is_same = value_is(key, value, stored);
    free(value);
    return is_same;
}

void config_warn_of_idle_keys(const struct config *config, const struct config *stored)
{
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        const char *own = problem_default(PROBLEMS[config->problem.name], key->name);
        if (key->needs && key_applies(key, config) && !key->needs->holds(config) &&
            !value_is(key, own ? own : key->fallback, config) &&
            !(stored && is_as_stored(key, config, stored)))
            comm_warn("%s has no effect without %s", key->name, key->needs->text);
    }
}

static void print_named_grid(const struct config *config, int n, FILE *stream)
{
    fprintf(stream, "\n[" GRID_PREFIX "%s]\n", config->named_grids[n].name);
    for (enum grid_key k = 0; k < GRID_KEYS; k++) {
        const struct grid_key_name name = grid_key_name(config->named_grids[n].name, k);
        const struct key key = named_grid_key(n, k, &name);
        fprintf(stream, "%s = ", grid_key_word(k));
        value_print(&key, config, stream);
        fputc('\n', stream);
    }
}

char *config_text(const struct config *resolved)
{
    /* Running this text must never delete the results that lie beside it. */
    struct config harmless = *resolved;
    harmless.output.overwrite = false;
    const struct config *config = &harmless;
    struct text text;
    FILE *stream = text_open(&text);
    const struct key *previous = NULL;
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (!key_applies(key, config))
            continue;
        const int section = key_section_length(key);
        if (!previous || !keys_share_section(previous, key))
            fprintf(stream, "%s[%.*s]\n", previous ? "\n" : "", section, key->name);
        fprintf(stream, "%s = ", key->name + section + 1);
        value_print(key, config, stream);
        fputc('\n', stream);
        previous = key;
    }
    for (int n = 0; n < config->named_grid_count; n++)
        print_named_grid(config, n, stream);
    for (int c = 0; c < config->problem.constant_count; c++)
        fprintf(stream, "%s%s = %s\n", c ? "" : "\n[constants]\n",
                config->problem.constants[c].name, config->problem.constants[c].formula);
    if (config->earlier)
        fprintf(stream, "\n%s", config->earlier);
    return text_close(&text);
}
