#include "src/config/config.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/comm.h"
#include "src/base/memory.h"
#include "src/base/text.h"
#include "src/config/encoding.h"
#include "src/config/resolve.h"
#include "src/config/value.h"

bool config_parse(struct config *config, const char *name, const char *bytes, size_t length,
                  struct overrides overrides, struct error *error)
{
    *config = (struct config){0};
    struct entries entries = {.file = name};
    char *text = encoding_normalise(name, bytes, length, error);
    const bool valid = text && entries_read_file(&entries, text, error) &&
                       entries_read_overrides(&entries, overrides, error) &&
                       resolve_entries(config, &entries, error) &&
                       resolve_machine(config, &entries, error);
    entries_free(&entries);
    free(text);
    return valid;
}

static size_t read_bytes(const char *path, char *bytes, struct error *error)
{
    FILE *file = fopen(path, "rb");
    const size_t length = file ? fread(bytes, 1, MAX_PARAMETER_BYTES + 1, file) : 0;
    if (!file || ferror(file))
        fail(error, STATUS_FILE_ERROR, "cannot read %s: %s", path, strerror(errno));
    else if (length > MAX_PARAMETER_BYTES)
        fail(error, STATUS_BAD_INPUT, "%s: a parameter file may have at most 1 MiB", path);
    if (file)
        fclose(file);
    return length;
}

bool config_read(struct config *config, const char *path, struct overrides overrides,
                 struct error *error)
{
    *config = (struct config){0};
    char *bytes = allocate(MAX_PARAMETER_BYTES + 1, 1);
    const size_t own_length = comm_is_root() ? read_bytes(path, bytes, error) : 0;
    if (comm_agree(error)) {
        const int64_t length = comm_max((int64_t)own_length);
        comm_share(bytes, length);
        config_parse(config, path, bytes, (size_t)length, overrides, error);
    }
    free(bytes);
    return comm_agree(error); /* the ranks' CPUs may differ */
}

void config_free(struct config *config)
{
    for (int f = 0; f < FORMULAS; f++)
        free(config->problem.formula[f]);
    for (int c = 0; c < config->problem.constant_count; c++)
        free(config->problem.constants[c].formula);
    *config = (struct config){0};
}

void config_warn_of_idle_keys(const struct config *config)
{
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        const char *own = problem_default(PROBLEMS[config->problem.name], key->name);
        if (key->needs && key_applies(key, config) && !key->needs->holds(config) &&
            !value_is(key, own ? own : key->fallback, config))
            comm_warn("%s has no effect without %s", key->name, key->needs->text);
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
    for (int c = 0; c < config->problem.constant_count; c++)
        fprintf(stream, "%s%s = %s\n", c ? "" : "\n[constants]\n",
                config->problem.constants[c].name, config->problem.constants[c].formula);
    return text_close(&text);
}
