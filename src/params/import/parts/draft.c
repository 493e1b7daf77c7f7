#include "src/params/import/parts/draft.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "src/params/text/number.h"
#include "src/util/text.h"

enum { COMMENT_WIDTH = 96 };

static char *formatted(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));

static char *formatted(const char *format, va_list arguments)
{
    struct text text;
    vfprintf(text_open(&text), format, arguments);
    return text_close(&text);
}

void draft_set(struct draft *draft, const char *key, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    *LIST_APPEND(draft->lines) = (struct draft_line){copy_text(key), formatted(format, arguments)};
    va_end(arguments);
}

void draft_set_numbers(struct draft *draft, const char *key, int count, const double *values)
{
    struct text text;
    FILE *stream = text_open(&text);
    for (int n = 0; n < count; n++)
        fprintf(stream, "%s%s", n ? " " : "",
                number_format(values[n], (char[NUMBER_TEXT_SIZE]){0}));
    *LIST_APPEND(draft->lines) = (struct draft_line){copy_text(key), text_close(&text)};
}

void draft_set_number(struct draft *draft, const char *key, double value)
{
    draft_set_numbers(draft, key, 1, &value);
}

bool draft_has(const struct draft *draft, const char *key)
{
    for (int64_t n = 0; n < draft->lines.count; n++)
        if (strcmp(draft->lines.items[n].key, key) == 0)
            return true;
    return false;
}

void draft_note(struct draft *draft, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    *LIST_APPEND(draft->notes) = formatted(format, arguments);
    va_end(arguments);
}

void draft_print_sections(const struct draft *draft, FILE *stream)
{
    static const char *const sections[] = {"problem", "constants", "mesh", "physics", "gravity",
                                           "scheme",  "time",      "amr",  "driving", "output"};
    for (int s = 0; s < COUNT_OF(sections); s++) {
        const size_t length = strlen(sections[s]);
        int printed = 0;
        for (int64_t n = 0; n < draft->lines.count; n++) {
            const struct draft_line line = draft->lines.items[n];
            if (strncmp(line.key, sections[s], length) != 0)
                continue;
            if (printed++ == 0)
                fprintf(stream, "\n[%s]\n", sections[s]);
            fprintf(stream, "%s = %s\n", line.key + length + 1, line.value);
        }
    }
    const char *previous = "";
    for (int64_t n = 0; n < draft->lines.count; n++) { /* a named grid's lines follow each other */
        const struct draft_line line = draft->lines.items[n];
        if (strncmp(line.key, "grid.", strlen("grid.")) != 0)
            continue;
        const char *name = strrchr(line.key, '.') + 1;
        if (strncmp(line.key, previous, (size_t)(name - line.key)) != 0)
            fprintf(stream, "\n[%.*s]\n", (int)(name - line.key - 1), line.key);
        fprintf(stream, "%s = %s\n", name, line.value);
        previous = line.key;
    }
}

static void replace_unprintable(char *text)
{
    while (*text) {
        const int length = text_character_length(text);
        if (length == 0 || (unsigned char)*text < ' ' || *text == '\x7f')
            *text = *text == '\t' ? ' ' : '?';
        text += length ? length : 1;
    }
}

void draft_print_comment(FILE *stream, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = formatted(format, arguments);
    va_end(arguments);
    replace_unprintable(text);
    const int indent = (int)strspn(text, " ");
    for (const char *line = text; *line; line += strspn(line, " ")) {
        size_t length = strlen(line);
        const char *blank = length > COMMENT_WIDTH ? memrchr(line, ' ', COMMENT_WIDTH) : NULL;
        if (blank && blank > line + indent)
            length = (size_t)(blank - line);
        fprintf(stream, "# %*s%.*s\n", line == text ? 0 : indent + 2, "", (int)length, line);
        line += length;
    }
    free(text);
}

void draft_free(struct draft *draft)
{
    for (int64_t n = 0; n < draft->lines.count; n++) {
        free(draft->lines.items[n].key);
        free(draft->lines.items[n].value);
    }
    for (int64_t n = 0; n < draft->notes.count; n++)
        free(draft->notes.items[n]);
    free(draft->lines.items);
    free(draft->notes.items);
}
