#include "src/cooling/columns.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "src/config/number.h"

#define BLANKS " \t\v\f\"'"
#define MARKS ",;|&"

typedef LIST_OF(double) number_list;

/* A spreadsheet's failed cell must not pass for a comment. */
static void blot_out_errors(char *line)
{
    static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"};
    for (int e = 0; e < COUNT_OF(errors); e++)
        for (char *c = strstr(line, errors[e]); c; c = strstr(c, errors[e]))
            memset(c, '?', strlen(errors[e]));
}

/* Leaves out any comment, and the empty fields at both ends. */
static char *bare_line(char *line)
{
    blot_out_errors(line);
    line += strspn(line, BLANKS);
    if (*line == ';' && isalpha((unsigned char)line[strspn(line, "; ")]))
        *line = '\0';
    line[strcspn(line, "#%!\\")] = '\0';
    char *slashes = strstr(line, "//");
    if (slashes)
        *slashes = '\0';
    line += strspn(line, BLANKS MARKS);
    for (size_t length = strlen(line); length > 0 && strchr(BLANKS MARKS, line[length - 1]);)
        line[--length] = '\0';
    return line;
}

/* Commas are decimal marks if there is no point, and something else parts two numbers. */
static void respell_decimal_commas(char *line)
{
    bool has_other_separator = false;
    for (const char *c = line; *c; c++) {
        const size_t gap = strspn(c, BLANKS MARKS);
        has_other_separator |= gap > 0 && (!memchr(c, ',', gap) || memchr(c, '"', gap));
        c += gap > 0 ? gap - 1 : 0;
    }
    if (!has_other_separator || strchr(line, '.'))
        return;
    for (char *c = strchr(line, ','); c; c = strchr(c + 1, ','))
        if (isdigit((unsigned char)c[-1]) && isdigit((unsigned char)c[1]))
            *c = '.';
}

static bool starts_like_number(const char *text)
{
    return isdigit((unsigned char)text[strspn(text, "+-.")]);
}

/* Tells whether they are a row. A damaged one counts, or it could pass for a header. */
static bool split_fields(const char *line, number_list *fields)
{
    int64_t numeric = 0, filled = 0;
    fields->count = 0;
    while (*line) {
        const size_t length = strcspn(line, BLANKS MARKS);
        double value = NAN;
        const bool is_number = number_parse(line, length, &value);
        *LIST_APPEND(*fields) = is_number ? value : NAN;
        filled += length > 0;
        numeric += starts_like_number(line);
        line += length + strspn(line + length, BLANKS);
        if (*line && strchr(MARKS, *line))
            line += 1 + strspn(line + 1, BLANKS);
    }
    return 2 * numeric >= filled;
}

static bool add_row(struct columns *columns, const number_list *fields, const char *name,
                    int64_t line, struct error *error)
{
    if (columns->lines.count > 0 && fields->count != columns->count)
        return fail(error, STATUS_BAD_INPUT,
                    "%s:%" PRId64 ": this row has %" PRId64 " columns, but line %" PRId64
                    " has %" PRId64 "; mend the odd one, or put a # before it",
                    name, line, fields->count, columns->lines.items[0], columns->count);
    columns->count = fields->count;
    *LIST_APPEND(columns->lines) = line;
    for (int64_t c = 0; c < fields->count; c++)
        *LIST_APPEND(columns->numbers) = fields->items[c];
    return true;
}

/* Words may come before the rows and after them. Between rows they may start another table. */
bool columns_parse(struct columns *columns, const char *name, char *text, struct error *error)
{
    *columns = (struct columns){.header = copy_text(text)};
    for (char *c = columns->header; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    number_list fields = {0};
    int64_t line_of_words = 0;
    char *rest = text;
    for (int64_t line = 1; rest && !failed(error); line++) {
        char *whole = strsep(&rest, "\n"), *bare = bare_line(whole);
        if (!bare[strspn(bare, BLANKS MARKS "-=_+*:\x1a")]) /* a rule, or nothing */
            continue;
        respell_decimal_commas(bare);
        const bool has_begun = columns->lines.count > 0;
        if (!has_begun && !bare[strspn(bare, "0123456789")]) /* a count of the rows */
            continue;
        if (!split_fields(bare, &fields) && !(has_begun && starts_like_number(bare))) {
            line_of_words = has_begun && !line_of_words ? line : line_of_words;
            continue;
        }
        if (!has_begun)
            columns->header[whole - text] = '\0';
        if (line_of_words)
            fail(error, STATUS_BAD_INPUT,
                 "%s:%" PRId64 ": this line lies between rows of numbers, but is not one; mend "
                 "it, or put a # before it",
                 name, line_of_words);
        else
            add_row(columns, &fields, name, line, error);
    }
    free(fields.items);
    return !failed(error);
}

void columns_free(struct columns *columns)
{
    free(columns->numbers.items);
    free(columns->lines.items);
    free(columns->header);
    *columns = (struct columns){0};
}
