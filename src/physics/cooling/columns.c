#include "src/physics/cooling/columns.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "src/params/text/number.h"

#define BLANKS " \t\v\f\"'"
#define MARKS ",;|&"

#define DIGITS "0123456789"
#define ADVICE "; mend it, or put a # before it"

struct fields {
    int64_t count, leading_marks;
    int64_t width;     /* up to the first word after the chosen ones */
    bool is_delimited; /* by marks or tabs, so that an empty field keeps its place */
    bool is_row, only_numbers_them;
    double value[2]; /* NaN where it is not a number */
};

struct reader {
    const char *name, *title; /* the last line of words before the rows */
    int64_t chosen[2], line, line_of_title, line_of_words, line_of_comma;
    bool has_choice, has_decimal_commas;
    struct fields first;
};

/* A spreadsheet's failed cell must not pass for a comment. */
static void blot_out_errors(char *line)
{
    static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"};
    for (int e = 0; e < COUNT_OF(errors); e++)
        for (char *c = strstr(line, errors[e]); c; c = strstr(c, errors[e]))
            memset(c, '?', strlen(errors[e]));
}

/* Leaves out any comment, and the empty fields at the end. */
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
    for (size_t length = strlen(line); length > 0 && strchr(BLANKS MARKS, line[length - 1]);)
        line[--length] = '\0';
    return line;
}

/* A comma between digits is a part of a number if something else parts the numbers. Gives how many
 * there were, and counts those that cannot group thousands. */
static int respell_commas(char *line, int *decimal)
{
    bool has_other_separator = false;
    for (const char *c = line; *c; c++) {
        const size_t gap = strspn(c, BLANKS MARKS);
        has_other_separator |= gap > 0 && (!memchr(c, ',', gap) || memchr(c, '"', gap));
        c += gap > 0 ? gap - 1 : 0;
    }
    int count = 0;
    for (char *c = strchr(line, ','); c && has_other_separator; c = strchr(c + 1, ',')) {
        const char *start = c;
        while (start > line && isdigit((unsigned char)start[-1]))
            start--;
        if (start == c || !isdigit((unsigned char)c[1]))
            continue;
        *decimal += *start == '0' || strspn(c + 1, DIGITS) != 3 || isalpha((unsigned char)c[4]);
        *c = '.';
        count++;
    }
    return count;
}

static bool starts_like_number(const char *text)
{
    return isdigit((unsigned char)text[strspn(text, "+-.")]);
}

/* What stands where a number is missing. */
static bool is_gap(const char *field, size_t length)
{
    static const char *const gaps[] = {"nan", "-nan", "inf", "-inf", "n/a", "na"};
    bool is_one = strspn(field, "-?*") >= length;
    for (int g = 0; g < COUNT_OF(gaps); g++)
        is_one |= strlen(gaps[g]) == length && strncasecmp(field, gaps[g], length) == 0;
    return is_one;
}

/* A damaged row counts as one, or it could pass for a header. */
static struct fields split_fields(const char *line, const int64_t chosen[2])
{
    struct fields fields = {.value = {NAN, NAN}, .only_numbers_them = true};
    for (; *line && strchr(BLANKS MARKS, *line); line++)
        fields.leading_marks += strchr(MARKS, *line) != NULL;
    fields.is_delimited = strpbrk(line, MARKS) || (strchr(line, '\t') && !strstr(line, "\t\t"));
    const long start = strtol(line, NULL, 10);
    int numbers = 0, words = 0;
    for (; *line; fields.count++) {
        const size_t length = strcspn(line, BLANKS MARKS);
        const bool is_word = !starts_like_number(line) && !is_gap(line, length);
        for (int which = 0; which < 2; which++) {
            if (fields.count != chosen[which])
                continue;
            numbers += starts_like_number(line);
            words += is_word;
            if (!number_parse(line, length, &fields.value[which]))
                fields.value[which] = NAN;
        }
        fields.width += fields.width == fields.count &&
                        (!is_word || fields.count <= chosen[0] || fields.count <= chosen[1]);
        fields.only_numbers_them &= (start == 0 || start == 1) && strspn(line, DIGITS) == length &&
                                    strtol(line, NULL, 10) == start + fields.count;
        line += length + strspn(line + length, BLANKS);
        if (*line && strchr(MARKS, *line))
            line += 1 + strspn(line + 1, BLANKS);
    }
    const bool is_count = fields.count == 1 && fields.leading_marks == 0;
    fields.is_row = numbers > 0 && words == 0 && !is_count;
    return fields;
}

static bool refuse(const struct reader *reader, int64_t line, const char *cause,
                   struct error *error)
{
    return fail(error, STATUS_BAD_INPUT, "%s:%" PRId64 ": %s", reader->name, line, cause);
}

/* A row with a word in it would pass for a title or a footnote, but for a number like its
 * neighbour's.
 */
static bool check_words(const struct reader *reader, const char *words, int64_t line,
                        const struct number_pair *neighbour, struct error *error)
{
    for (const char *c = words; *c; c += strspn(c, BLANKS MARKS)) {
        const size_t length = strcspn(c, BLANKS MARKS);
        double value = NAN;
        if (number_parse(c, length, &value) && memchr(c, '.', length) &&
            fabs(value - neighbour->of[1]) < 0.2 * fabs(neighbour->of[1]))
            return refuse(reader, line, "this line may be a damaged row" ADVICE, error);
        c += length;
    }
    return true;
}

static bool check_first_row(const struct reader *reader, struct error *error)
{
    const struct fields *first = &reader->first;
    if (first->only_numbers_them)
        return refuse(reader, reader->line,
                      "this line may only number the columns; put a # before it, or write its "
                      "numbers with a point",
                      error);
    return reader->has_choice || first->count <= 2 ||
           fail(error, STATUS_BAD_INPUT,
                "%s has %" PRId64 " columns; say which are T and Lambda, counting from 1, as in "
                "cooling.table_columns=1,2",
                reader->name, first->count);
}

/* Rows may differ after the chosen columns, as Cloudy's do, if none of those can have moved. */
static bool check_row(const struct reader *reader, const struct fields *fields, struct error *error)
{
    const struct fields *first = &reader->first;
    if (reader->line_of_words)
        return refuse(reader, reader->line_of_words,
                      "this line lies between rows of numbers, but is not one" ADVICE, error);
    for (int which = 0; which < 2; which++)
        if (isnan(fields->value[which]))
            return fail(error, STATUS_BAD_INPUT,
                        "%s:%" PRId64 ": column %" PRId64 " is %s" ADVICE "%s", reader->name,
                        reader->line, reader->chosen[which] + 1,
                        reader->chosen[which] < fields->count ? "not a finite number" : "missing",
                        reader->has_choice ? ", or see cooling.table_columns" : "");
    const bool are_in_place = reader->has_choice && fields->is_delimited && first->is_delimited;
    return (fields->leading_marks == first->leading_marks &&
            (fields->width == first->width || are_in_place)) ||
           refuse(reader, reader->line, "this row has other columns than the first" ADVICE, error);
}

/* Words may come before the rows and after them. Between rows they may start another table. */
static void take_words(struct reader *reader, const struct columns *columns, const char *words,
                       struct error *error)
{
    if (columns->rows.count == 0) {
        reader->title = words;
        reader->line_of_title = reader->line;
    } else if (!reader->line_of_words) {
        reader->line_of_words = reader->line;
        check_words(reader, words, reader->line, &columns->rows.items[columns->rows.count - 1],
                    error);
    }
}

static void take_line(struct reader *reader, struct columns *columns, char *line,
                      struct error *error)
{
    int decimal = 0;
    char *plain = copy_text(line);
    const int commas = respell_commas(plain, &decimal);
    const struct fields fields = split_fields(plain, reader->chosen);
    free(plain);
    const bool is_first = columns->rows.count == 0;
    if (!fields.is_row && (is_first || !starts_like_number(line))) {
        take_words(reader, columns, line, error);
        return;
    }
    reader->has_decimal_commas |= decimal > 0;
    reader->line_of_comma = commas && !reader->line_of_comma ? reader->line : reader->line_of_comma;
    reader->first = is_first ? fields : reader->first;
    const struct number_pair row = {{fields.value[0], fields.value[1]}, reader->line};
    if ((!is_first || (check_first_row(reader, error) &&
                       check_words(reader, reader->title, reader->line_of_title, &row, error))) &&
        check_row(reader, &fields, error))
        *LIST_APPEND(columns->rows) = row;
}

bool columns_parse(struct columns *columns, const char *name, char *text, const double *chosen,
                   struct error *error)
{
    *columns = (struct columns){.header = copy_text(text)};
    for (char *c = columns->header; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    struct reader reader = {
        .name = name, .title = "", .chosen = {0, 1}, .has_choice = chosen != NULL};
    for (int which = 0; chosen && which < 2; which++)
        reader.chosen[which] = (int64_t)chosen[which] - 1;
    for (char *rest = text; rest && !failed(error);) {
        char *whole = strsep(&rest, "\n"), *bare = bare_line(whole);
        reader.line++;
        if (bare[strspn(bare, BLANKS MARKS "-=_+*:\x1a")]) /* else it is a rule, or nothing */
            take_line(&reader, columns, bare, error);
        if (columns->rows.count == 1 && columns->rows.items->line == reader.line)
            columns->header[whole - text] = '\0';
    }
    if (reader.line_of_comma && !reader.has_decimal_commas)
        refuse(&reader, reader.line_of_comma,
               "a comma here may mark decimals or thousands; write a point, or leave it out",
               error);
    return !failed(error);
}

void columns_free(struct columns *columns)
{
    free(columns->rows.items);
    free(columns->header);
    *columns = (struct columns){0};
}
