#include "src/params/entries.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "src/params/text/suggest.h"
#include "src/util/memory.h"

#define BLANKS " \t\v\f"

enum { MAX_NAME = 128 };

static char *trim(char *text)
{
    text += strspn(text, BLANKS);
    size_t length = strlen(text);
    while (length > 0 && strchr(BLANKS, text[length - 1]))
        text[--length] = '\0';
    return text;
}

static bool refuse_unknown(const char *name, const char *origin, struct error *error)
{
    const char *dot = strrchr(name, '.');
    struct suggestion whole = {.typed = name};
    struct suggestion without_section = {.typed = dot ? dot + 1 : name};
    for (int k = 0; k < KEY_COUNT; k++) {
        suggestion_consider(&whole, KEYS[k].name, KEYS[k].name);
        suggestion_consider(&without_section, KEYS[k].name, strchr(KEYS[k].name, '.') + 1);
    }
    const bool misplaced = without_section.best && without_section.distance == 0;
    const char *best = whole.best && !misplaced ? whole.best : without_section.best;
    fail(error, STATUS_BAD_INPUT, "%s: unknown key %s", origin, name);
    if (best)
        error_append(error, "; did you mean %s?", best);
    else
        error_append(error, "; `lodestone keys` lists them all");
    return false;
}

/* The place of "constants.NAME" among those set, or else their count. */
static int find_constant(const struct entries *entries, const char *name)
{
    int c = 0;
    while (c < entries->constant_count &&
           strcmp(entries->constants[c].name, name + strlen(CONSTANTS_PREFIX)) != 0)
        c++;
    return c;
}

static struct entry *entry_of_constant(struct entries *entries, const char *name,
                                       const char *origin, struct error *error)
{
    const int c = find_constant(entries, name);
    const char *own = name + strlen(CONSTANTS_PREFIX);
    const size_t length = strspn(own, "abcdefghijklmnopqrstuvwxyz0123456789_");
    if (own[length] || length > MAX_NAME_LENGTH || !islower((unsigned char)*own))
        fail(error, STATUS_BAD_INPUT,
             "%s: a constant's name is a letter, then up to %d letters, digits or _; not %s",
             origin, MAX_NAME_LENGTH - 1, own);
    else if ((length == 1 && strchr("xyz", *own)) || strcmp(own, "pi") == 0)
        fail(error, STATUS_BAD_INPUT, "%s: %s is built in; give the constant another name", origin,
             own);
    else if (c == MAX_CONSTANTS)
        fail(error, STATUS_BAD_INPUT, "%s: there may be at most %d constants", origin, c);
    if (failed(error))
        return NULL;
    memcpy(entries->constants[c].name, own, length + 1);
    entries->constant_count += c == entries->constant_count;
    return &entries->constants[c].entry;
}

static void clear(struct entry *entry)
{
    free(entry->text);
    free(entry->origin);
    *entry = (struct entry){0};
}

static bool is_of_grid(const char *name)
{
    return strncasecmp(name, GRID_PREFIX, strlen(GRID_PREFIX)) == 0;
}

/* The place of the stream of "grid.NAME.key" among those set, or else their count. */
static int find_grid(const struct entries *entries, const char *name)
{
    const char *own = name + strlen(GRID_PREFIX);
    const size_t length = (size_t)(strrchr(name, '.') - own);
    int n = 0;
    while (n < entries->grid_count && (strlen(entries->grids[n].name) != length ||
                                       strncasecmp(entries->grids[n].name, own, length) != 0))
        n++;
    return n;
}

/* GRID_KEYS if the name ends in none of them. */
static enum grid_key find_grid_key(const char *name)
{
    enum grid_key key = 0;
    while (key < GRID_KEYS && strcasecmp(grid_key_word(key), strrchr(name, '.') + 1) != 0)
        key++;
    return key;
}

/* A stream keeps the letter case of its first mention, since it names files. */
static void add_grid(struct entries *entries, const char *name, const char *origin,
                     struct error *error)
{
    char *own = copy_text(name + strlen(GRID_PREFIX));
    *strrchr(own, '.') = '\0';
    const char *objection = named_grid_objection(own);
    if (objection) {
        fail(error, STATUS_BAD_INPUT, "%s: a stream of grids cannot be called \"%.80s\": %s",
             origin, own, objection);
    } else if (entries->grid_count == MAX_NAMED_GRIDS) {
        fail(error, STATUS_BAD_INPUT, "%s: there may be at most %d sections [grid.NAME]", origin,
             MAX_NAMED_GRIDS);
    } else {
        memcpy(entries->grids[entries->grid_count].name, own, strlen(own) + 1);
        entries->grids[entries->grid_count++].origin = copy_text(origin);
    }
    free(own);
}

static struct entry *entry_of_grid(struct entries *entries, const char *name, const char *origin,
                                   struct error *error)
{
    const enum grid_key key = find_grid_key(name);
    if (key == GRID_KEYS || !strchr(name + strlen(GRID_PREFIX), '.')) {
        fail(error, STATUS_BAD_INPUT, "%s: unknown key %s; a section [grid.NAME] has the keys",
             origin, name);
        for (enum grid_key k = 0; k < GRID_KEYS; k++)
            error_append(error, "%s %s", k ? "," : "", grid_key_word(k));
        return NULL;
    }
    const int n = find_grid(entries, name);
    if (n == entries->grid_count)
        add_grid(entries, name, origin, error);
    return failed(error) ? NULL : &entries->grids[n].of_key[key];
}

static struct entry *entry_to_set(struct entries *entries, char *name, const char *origin,
                                  struct error *error)
{
    if (is_of_grid(name))
        return entry_of_grid(entries, name, origin, error);
    for (char *c = name; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    const struct key *key = key_find(name);
    if (key)
        return &entries->of_key[key - KEYS];
    if (strncmp(name, CONSTANTS_PREFIX, strlen(CONSTANTS_PREFIX)) == 0)
        return entry_of_constant(entries, name, origin, error);
    refuse_unknown(name, origin, error);
    return NULL;
}

/* Every parameters.ini and snapshot of release 0.1.0 has these keys, or may have this value. The
 * stored parameters of a run lose them; a user is told if that changes what was asked for. */
static const struct retired {
    const char *name, *value, *instead; /* `instead` is NULL if the value says what always holds */
} RETIRED[] = {
    {"time.even_steps", "true", NULL},
    {"time.even_steps", "false", "the last steps before an output are always equal"},
    {"scheme.slow_top_modes", "false", NULL},
    {"scheme.slow_top_modes", "true", "scheme.integrator = dg83 gains nearly as much"},
    {"scheme.integrator", "ssp43", "the default is faster"},
};

static const struct retired *find_retired(const char *name, const char *text)
{
    for (int n = 0; n < COUNT_OF(RETIRED); n++)
        if (strcasecmp(name, RETIRED[n].name) == 0 && strcasecmp(text, RETIRED[n].value) == 0)
            return &RETIRED[n];
    return NULL;
}

static bool names_constant(const struct entries *entries, const char *text)
{
    for (size_t length = 0; *text; text += length + (length == 0)) {
        for (length = 0; isalnum((unsigned char)text[length]) || text[length] == '_';)
            length++;
        for (int c = 0; c < entries->constant_count; c++)
            if (strlen(entries->constants[c].name) == length &&
                strncasecmp(entries->constants[c].name, text, length) == 0)
                return true;
    }
    return false;
}

static bool set(struct entries *entries, char *name, const char *text, const char *origin,
                bool overrides_file, struct error *error)
{
    const struct retired *retired = find_retired(name, text);
    if (retired)
        return !retired->instead || (entries->is_stored && !overrides_file) ||
               fail(error, STATUS_BAD_INPUT, "%s: remove %s = %s, which is gone; %s", origin, name,
                    text, retired->instead);
    struct entry *entry = entry_to_set(entries, name, origin, error);
    if (!entry)
        return false;
    if (entry->text && !overrides_file)
        return fail(error, STATUS_BAD_INPUT, "%s: %s is repeated; it was already set at %s", origin,
                    name, entry->origin);
    entries->overrides_formula |= entry->text && names_constant(entries, entry->text);
    clear(entry);
    *entry = (struct entry){copy_text(text), copy_text(origin), overrides_file};
    return true;
}

static bool is_comment_or_end(const char *text)
{
    return !*text || *text == '#' || *text == ';';
}

/* Drops the quotes round a value and any comment after it. NULL if a quote is left open, or
 * followed by more. A bare value's comment starts after a blank, so "run#2" stays whole. */
static char *bare_value(char *text, bool has_comments)
{
    text += strspn(text, BLANKS);
    if (*text == '"' || *text == '\'') {
        char *close = strchr(text + 1, *text);
        if (!close || !is_comment_or_end(close + 1 + strspn(close + 1, BLANKS)))
            return NULL;
        *close = '\0';
        return text + 1;
    }
    for (char *c = text; has_comments && *c; c++)
        if (is_comment_or_end(c) && (c == text || strchr(BLANKS, c[-1]))) {
            *c = '\0';
            break;
        }
    return trim(text);
}

static bool set_value(struct entries *entries, char *name, char *raw, const char *origin,
                      bool overrides_file, struct error *error)
{
    const char *text = bare_value(raw, !overrides_file);
    if (!text)
        return fail(error, STATUS_BAD_INPUT, "%s: the quotes must enclose the whole value of %s",
                    origin, name);
    return set(entries, name, text, origin, overrides_file, error);
}

struct reader {
    struct entries *entries;
    char *rest; /* of the file */
    const char *section;
    int line;
    bool within_line;
    char origin[MAX_PATH_LENGTH + 16];
};

static char *next_line(struct reader *reader)
{
    reader->line += !reader->within_line;
    snprintf(reader->origin, sizeof reader->origin, "%s:%d", reader->entries->file, reader->line);
    char *line = reader->rest + strspn(reader->rest, BLANKS);
    const size_t length = strcspn(line, *line == '[' ? "]\n" : "\n");
    reader->within_line = line[length] == ']'; /* a key may follow a section's name */
    reader->rest = line + length + (line[length] != '\0');
    line[length] = '\0';
    return line;
}

static bool is_short_name(const char *name)
{
    return strlen(name) < MAX_NAME / 2 - 2;
}

static bool read_line(struct reader *reader, struct error *error)
{
    char *line = next_line(reader);
    char *separator = strpbrk(line, "=:");
    const bool comment_comes_first = strcspn(line, "#;") < strcspn(line, separator ? "=:" : "");
    if (is_comment_or_end(line))
        return true;
    if (reader->within_line && !comment_comes_first) {
        reader->section = trim(line + 1);
        if (is_short_name(reader->section))
            return true;
    } else if (separator && *line != '[' && !comment_comes_first) {
        *separator = '\0';
        char name[MAX_NAME];
        snprintf(name, sizeof name, "%s%s%s", reader->section, *reader->section ? "." : "",
                 trim(line));
        if (is_short_name(line))
            return set_value(reader->entries, name, separator + 1, reader->origin, false, error);
    }
    return fail(error, STATUS_BAD_INPUT,
                "%s: cannot read \"%.60s\"; expected [section], key = value or a # comment",
                reader->origin, line);
}

bool entries_read_file(struct entries *entries, const char *text, struct error *error)
{
    char *copy = copy_text(text);
    struct reader reader = {.entries = entries, .rest = copy, .section = ""};
    while (*reader.rest && !failed(error))
        read_line(&reader, error);
    free(copy);
    return !failed(error);
}

bool entries_read_overrides(struct entries *entries, struct overrides overrides,
                            struct error *error)
{
    for (int i = 0; i < overrides.count && !failed(error); i++) {
        char *copy = copy_text(overrides.text[i]);
        char *separator = strchr(copy, '=');
        if (separator) {
            *separator = '\0';
            set_value(entries, trim(copy), separator + 1, "command line", true, error);
        } else {
            fail(error, STATUS_BAD_INPUT,
                 "command line: expected section.key=value, not \"%.80s\"; write a list with "
                 "commas or in quotes, as in mesh.cells=64,64",
                 copy);
        }
        free(copy);
    }
    return !failed(error);
}

void entries_free(struct entries *entries)
{
    for (int k = 0; k < KEY_COUNT; k++)
        clear(&entries->of_key[k]);
    for (int c = 0; c < entries->constant_count; c++)
        clear(&entries->constants[c].entry);
    for (int n = 0; n < entries->grid_count; n++) {
        for (enum grid_key key = 0; key < GRID_KEYS; key++)
            clear(&entries->grids[n].of_key[key]);
        free(entries->grids[n].origin);
    }
}

void entries_forget(struct entries *entries, const char *name)
{
    clear(&entries->of_key[key_find(name) - KEYS]);
}

static const char *origin_of(const struct entries *entries, const char *name)
{
    if (is_of_grid(name)) {
        const int n = find_grid(entries, name);
        const char *origin = entries->grids[n].of_key[find_grid_key(name)].origin;
        return origin ? origin : entries->grids[n].origin;
    }
    const struct key *key = key_find(name);
    return key ? entry_of(entries, key)->origin
               : entries->constants[find_constant(entries, name)].entry.origin;
}

bool entries_refuse(const struct entries *entries, const char *name, struct error *error,
                    const char *format, ...)
{
    const char *origin = origin_of(entries, name);
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    return fail(error, STATUS_BAD_INPUT, "%s: %s", origin ? origin : entries->file, message);
}
