#include "src/params/sections/read.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "src/params/key_table.h"
#include "src/params/sections/doubts.h"
#include "src/params/sections/resolve.h"
#include "src/params/text/encoding.h"
#include "src/util/comm.h"
#include "src/util/memory.h"

/* Its first line that is neither blank nor a comment names a <block>. */
static bool is_athena_input(const char *text)
{
    for (text += strspn(text, " \t\n"); *text == '#'; text += strspn(text, " \t\n"))
        text += strcspn(text, "\n");
    return *text == '<' && strstr(text, "<mesh>");
}

bool config_parse(struct config *config, const char *name, const char *bytes, size_t length,
                  struct overrides overrides, struct error *error)
{
    *config = (struct config){0};
    struct entries entries = {.file = name};
    char *text = encoding_normalise(name, bytes, length, error);
    if (text && is_athena_input(text))
        fail(error, STATUS_BAD_INPUT,
             "%s is an input file of Athena++; translate it with `lodestone import %s OUT.ini`",
             name, name);
    const bool valid = text && !failed(error) && entries_read_file(&entries, text, error) &&
                       entries_read_overrides(&entries, overrides, error) &&
                       resolve_entries(config, &entries, error) &&
                       resolve_machine(config, &entries, error) &&
                       doubts_refuse_unstable(config, &entries, error);
    for (int k = 0; k < KEY_COUNT; k++)
        config->is_given[k] = entry_of(&entries, &KEYS[k])->text != NULL;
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

char *config_read_text(const char *path, struct error *error)
{
    char *bytes = allocate(MAX_PARAMETER_BYTES + 1, 1);
    const size_t length = read_bytes(path, bytes, error);
    char *text = failed(error) ? NULL : encoding_normalise(path, bytes, length, error);
    free(bytes);
    return text;
}

bool config_load_files(struct config *config, struct error *error)
{
    for (const struct physics_keys *const *physics = PHYSICS_KEYS; *physics; physics++)
        if ((*physics)->load && !(*physics)->load(config, error))
            return false;
    return true;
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
    return comm_agree(error) /* the ranks' CPUs may differ */ && config_load_files(config, error);
}
