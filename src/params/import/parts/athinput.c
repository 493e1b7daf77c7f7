#include "src/params/import/parts/athinput.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "src/params/sections/read.h"
#include "src/util/text.h"

#define BLANKS " \t\v\f"

enum { MOST_KEYS = 10000, LONGEST_BLOCK = 60 };

struct key_name key_name(const char *format, ...)
{
    struct key_name name;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name.text, sizeof name.text, format, arguments);
    va_end(arguments);
    return name;
}

bool word_is_among(const char *word, const char *words)
{
    const size_t length = strlen(word);
    for (; *words; words += strcspn(words, " "), words += *words == ' ')
        if (strcspn(words, " ") == length && strncmp(words, word, length) == 0)
            return true;
    return false;
}

static char *trimmed(char *text)
{
    text += strspn(text, BLANKS);
    for (size_t length = strlen(text); length > 0 && strchr(BLANKS, text[length - 1]);)
        text[--length] = '\0';
    return text;
}

/* As in Athena++, the last value of a repeated key holds. */
static void add(struct athinput *input, char *name, const char *value, int line)
{
    struct athinput_key *earlier = athinput_find(input, name);
    if (earlier)
        earlier->is_replaced = true;
    *LIST_APPEND(input->keys) =
        (struct athinput_key){.name = name, .value = copy_text(value), .line = line};
}

static void read_lines(struct athinput *input, char *text)
{
    const char *block = NULL;
    for (int number = 1; text && !failed(input->error); number++) {
        char *line = strsep(&text, "\n");
        line[strcspn(line, "#")] = '\0';
        line = trimmed(line);
        char *end = strchr(line, *line == '<' ? '>' : '=');
        if (strncmp(line, "<par_end>", strlen("<par_end>")) == 0)
            return;
        if (end && *line == '<' && !end[1] && end - line <= LONGEST_BLOCK) {
            *end = '\0';
            block = trimmed(line + 1);
        } else if (end && block && *line != '<' && end > line) {
            *end = '\0';
            add(input, text_format("%s/%s", block, trimmed(line)), trimmed(end + 1), number);
        } else if (*line && (!block || *line == '<' || strcmp(block, "comment") != 0)) {
            fail(input->error, STATUS_BAD_INPUT,
                 "%s:%d: cannot read \"%.60s\"; an Athena++ input file has lines of <block>, each "
                 "followed by lines of key = value",
                 input->path, number, line);
        }
        if (input->keys.count > MOST_KEYS)
            athinput_refuse(input, NULL, "there may be at most %d keys", MOST_KEYS);
    }
}

bool athinput_read(struct athinput *input)
{
    char *text = config_read_text(input->path, input->error);
    if (text)
        read_lines(input, text);
    free(text);
    if (input->keys.count == 0)
        athinput_refuse(input, NULL, "it holds no keys");
    return !failed(input->error);
}

bool athinput_override(struct athinput *input, const char *argument)
{
    const int length = (int)strcspn(argument, "=");
    if (!argument[length] || !memchr(argument, '/', (size_t)length))
        return fail(input->error, STATUS_BAD_INPUT,
                    "command line: expected an option or block/key=value, not \"%.80s\"", argument);
    char *name = text_format("%.*s", length, argument);
    if (argument[length + 1]) {
        add(input, name, argument + length + 1, 0);
        return true;
    }
    struct athinput_key *key = athinput_find(input, name);
    if (key) {
        key->is_replaced = true;
        key->reason = "the command line removes it";
    } else {
        athinput_refuse(input, NULL, "it has no key %.80s to remove", name);
    }
    free(name);
    return key != NULL;
}

void athinput_free(struct athinput *input)
{
    for (int64_t k = 0; k < input->keys.count; k++) {
        free(input->keys.items[k].name);
        free(input->keys.items[k].value);
    }
    free(input->keys.items);
}

struct athinput_key *athinput_find(const struct athinput *input, const char *name)
{
    for (int64_t k = input->keys.count - 1; k >= 0; k--)
        if (!input->keys.items[k].is_replaced && strcmp(input->keys.items[k].name, name) == 0)
            return &input->keys.items[k];
    return NULL;
}

const char *athinput_text(struct athinput *input, const char *name, const char *fallback)
{
    struct athinput_key *key = athinput_find(input, name);
    if (key) {
        key->is_used = true;
        return key->value;
    }
    if (!fallback)
        athinput_refuse(input, NULL, "%s is missing", name);
    return fallback ? fallback : "";
}

/* Athena++ stops silently at the first odd character, so that its 5/3 is 5. */
double athinput_number(struct athinput *input, const char *name)
{
    const char *text = athinput_text(input, name, NULL);
    char *end = NULL;
    const double value = strtod(text, &end);
    if (*text && !*end && isfinite(value))
        return value;
    athinput_refuse(input, name, "Athena++ reads this as %g; write a plain number", value);
    return 0.0;
}

double athinput_number_or(struct athinput *input, const char *name, double fallback)
{
    return athinput_find(input, name) ? athinput_number(input, name) : fallback;
}

int athinput_whole(struct athinput *input, const char *name)
{
    const double value = athinput_number(input, name);
    const long read = strtol(athinput_text(input, name, ""), NULL, 10);
    if ((double)read == value && fabs(value) <= 0x1p30)
        return (int)read;
    athinput_refuse(input, name, "write a whole number in plain digits, of at most 2^30");
    return 0;
}

int athinput_whole_or(struct athinput *input, const char *name, int fallback)
{
    return athinput_find(input, name) ? athinput_whole(input, name) : fallback;
}

bool athinput_switch(struct athinput *input, const char *name)
{
    const char *text = athinput_text(input, name, "false");
    if (strcasecmp(text, "true") == 0 || strcmp(text, "1") == 0)
        return true;
    if (strcasecmp(text, "false") != 0 && strcmp(text, "0") != 0)
        athinput_refuse(input, name, "write true or false");
    return false;
}

void athinput_leave_out(struct athinput *input, const char *name, const char *reason)
{
    struct athinput_key *key = athinput_find(input, name);
    if (key) {
        key->is_used = false;
        key->reason = reason;
    }
}

bool athinput_refuse(const struct athinput *input, const char *name, const char *format, ...)
{
    char why[sizeof input->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why, sizeof why, format, arguments);
    va_end(arguments);
    const struct athinput_key *key = name ? athinput_find(input, name) : NULL;
    if (!key)
        return fail(input->error, STATUS_BAD_INPUT, "%s: %s", input->path, why);
    return fail(input->error, STATUS_BAD_INPUT, "%s%s: %s = %.100s: %s",
                key->line ? input->path : "command line",
                key->line ? key_name(":%d", key->line).text : "", name, key->value, why);
}
