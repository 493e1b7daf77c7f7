#include "src/params/value.h"

#include <ctype.h>
#include <float.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "src/params/list_items.h"
#include "src/params/text/number.h"
#include "src/params/text/suggest.h"
#include "src/problems/formulas.h"
#include "src/problems/physical_constants.h"
#include "src/util/memory.h"
#include "src/util/text.h"

static bool is_list(const struct key *key)
{
    return key->type == KEY_REALS || key->type == KEY_INTEGERS;
}

static bool is_whole(const struct key *key)
{
    return key->type == KEY_INTEGER || key->type == KEY_INTEGERS;
}

static bool is_path(const struct key *key)
{
    return key->type == KEY_PATH || key->type == KEY_INPUT;
}

#define APPEND(text, size, ...) snprintf((text) + strlen(text), (size)-strlen(text), __VA_ARGS__)

static void describe_numbers(const struct key *key, char *text, size_t size)
{
    const char *whole = is_whole(key) ? "whole " : "";
    const struct range range = key->range;
    if (!is_list(key))
        APPEND(text, size, "a %snumber", whole);
    else if (key->min_count == key->max_count)
        APPEND(text, size, "%d %snumbers", key->max_count, whole);
    else
        APPEND(text, size, "%d to %d %snumbers", key->min_count, key->max_count, whole);
    if (isfinite(range.min))
        APPEND(text, size, " %s %.10g", range.excludes_min ? "above" : "from", range.min);
    if (isfinite(range.max))
        APPEND(text, size, "%s %.10g", range.excludes_min ? ", up to" : " to", range.max);
    else if (isfinite(range.min) && !range.excludes_min)
        APPEND(text, size, " up");
}

void value_describe(const struct key *key, char *text, size_t size)
{
    text[0] = '\0';
    if (key->type == KEY_CHOICES)
        APPEND(text, size, "one or more of ");
    if (key->type == KEY_SWITCH)
        APPEND(text, size, "true or false");
    else if (key->type == KEY_DURATION)
        APPEND(text, size, "seconds, HH:MM:SS or D-HH:MM:SS");
    else if (key->type == KEY_FORMULA)
        APPEND(text, size, "a formula of 1 to %d plain characters", MAX_FORMULA_LENGTH);
    else if (key->type == KEY_HINTS)
        APPEND(text, size, "words of the form NAME=VALUE, with blanks between them");
    else if (key->type == KEY_WORDS)
        APPEND(text, size, "words, with blanks or commas between them");
    else if (is_path(key))
        APPEND(text, size, "a path of fewer than %d bytes, on one line", MAX_PATH_LENGTH);
    else if (key->choice)
        for (int i = 0; key->choice(i); i++)
            APPEND(text, size, "%s%s",
                   i == 0               ? ""
                   : key->choice(i + 1) ? ", "
                                        : " or ",
                   key->choice(i));
    else
        describe_numbers(key, text, size);
    if (key->unset_word)
        APPEND(text, size, ", or %s", key->unset_word);
}

/* What the formulas in a value may use, and what became of them. */
struct reading {
    const struct problem_settings *problem;
    uint64_t constants; /* a bit for each that they need */
    double value;       /* of the last, or NaN */
    struct formula_fault fault;
};

/* Slurm's 2-12 is days and hours, and no difference. */
static bool may_be_formula(const struct key *key, const char *formula)
{
    return formula && (key->type != KEY_DURATION || formula[strspn(formula, "0123456789-")]);
}

static bool evaluate(const struct key *key, const char *text, size_t length, double *value,
                     struct reading *reading)
{
    char *item = text_format("%.*s", (int)length, text), *formula = value_formula(item);
    const bool is_read =
        may_be_formula(key, formula) &&
        formulas_number(reading->problem, formula, value, &reading->constants, &reading->fault);
    free(formula);
    free(item);
    if (!is_read)
        return false;
    if (is_whole(key) && fabs(*value - round(*value)) < 4 * DBL_EPSILON * fabs(*value))
        *value = round(*value);
    reading->value = *value;
    return isnormal(*value) || *value == 0.0;
}

static bool parse_number(const struct key *key, const char *text, size_t length, double *value,
                         struct reading *reading)
{
    const struct range range = key->range;
    reading->value = NAN;
    return (number_parse(text, length, value) || evaluate(key, text, length, value, reading)) &&
           *value <= range.max && (range.excludes_min ? *value > range.min : *value >= range.min) &&
           (!is_whole(key) || *value == floor(*value));
}

static bool is_unset(const struct key *key, const char *text)
{
    return key->unset_word && strcasecmp(text, key->unset_word) == 0;
}

static bool parse_list(const struct key *key, const char *text, struct numbers *list,
                       struct reading *reading)
{
    *list = (struct numbers){0};
    if (is_unset(key, text))
        return true;
    if (list_commas_are_doubtful(text))
        return false;
    for (;;) {
        const size_t length = list_item_length(text);
        if (list->count == key->max_count ||
            !parse_number(key, text, length, &list->value[list->count++], reading))
            return false;
        reading->value = NAN;
        text += length + strspn(text + length, " \t");
        if (!*text)
            return list->count >= key->min_count;
        if (*text == ',')
            text += 1 + strspn(text + 1, " \t");
    }
}

static bool parse_scalar(const struct key *key, const char *text, void *member,
                         struct reading *reading)
{
    const bool unset = is_unset(key, text);
    double value = NAN;
    if (key->type == KEY_DURATION && strchr(text, ':'))
        return number_parse_clock(text, member) &&
               (*(double *)member > 0.0 || !key->range.excludes_min);
    if (!unset && !parse_number(key, text, strlen(text), &value, reading))
        return false;
    if (key->type == KEY_INTEGER)
        *(int64_t *)member = unset ? -1 : (int64_t)value;
    else
        *(double *)member = value;
    return true;
}

static bool parse_choice(const struct key *key, const char *text, size_t length, int *member)
{
    for (*member = 0; key->choice(*member); ++*member)
        if (strlen(key->choice(*member)) == length &&
            strncasecmp(text, key->choice(*member), length) == 0)
            return true;
    return false;
}

static bool parse_choices(const struct key *key, const char *text, unsigned *member)
{
    *member = 0;
    if (is_unset(key, text))
        return true;
    for (; *text; text += strspn(text, " \t,")) {
        const size_t length = strcspn(text, " \t,");
        int choice = 0;
        if (!parse_choice(key, text, length, &choice))
            return false;
        *member |= 1U << choice;
        text += length;
    }
    return *member != 0;
}

static bool parse_switch(const char *text, bool *member)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (int i = 0; i < COUNT_OF(words); i++)
        if (strcasecmp(text, words[i]) == 0) {
            *member = i % 2;
            return true;
        }
    return false;
}

static bool parse_path(const struct key *key, const char *text, char *member)
{
    if (is_unset(key, text)) {
        *member = '\0';
        return true;
    }
    const bool cannot_be_quoted = strchr(text, '"') && strchr(text, '\'');
    const bool in_home = strncmp(text, "~/", 2) == 0;
    const char *home = in_home ? getenv("HOME") : "";
    return *text && home && !strpbrk(text, "\r\n") && !cannot_be_quoted &&
           snprintf(member, MAX_PATH_LENGTH, "%s%s", home, text + in_home) < MAX_PATH_LENGTH;
}

char *value_formula(const char *text)
{
    char *formula = copy_text(text);
    size_t length = 0;
    bool is_plain = true;
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        is_plain = is_plain && (*c == '\t' || (*c >= ' ' && *c <= '~' && !strchr("#;'\"", *c)));
        if (!isblank(*c) || (length > 0 && c[1] && !isblank(c[1])))
            formula[length++] = (char)(isblank(*c) ? ' ' : tolower(*c));
    }
    formula[length] = '\0';
    if (is_plain && length > 0 && length <= MAX_FORMULA_LENGTH)
        return formula;
    free(formula);
    return NULL;
}

static bool parse_formula(const struct key *key, const char *text, char **member)
{
    free(*member);
    *member = value_formula(text);
    if (!*member || !is_unset(key, *member))
        return *member != NULL;
    free(*member);
    *member = NULL;
    return true;
}

/* Copies a word, with the value in place of each formula. */
static bool print_word(FILE *stream, const struct key *key, const char *word, const char *end,
                       struct reading *reading)
{
    for (int part = 1; word < end; part++) {
        const char *colon = memchr(word, ':', (size_t)(end - word));
        const size_t length = (size_t)((colon ? colon : end) - word);
        double value = NAN;
        if (part < key->first_number || number_parse(word, length, &value))
            fwrite(word, 1, length, stream);
        else if (evaluate(key, word, length, &value, reading))
            fprintf(stream, "%.17g", value);
        else
            return false;
        reading->value = NAN;
        if (colon)
            fputc(':', stream);
        word += length + (colon != NULL);
    }
    return true;
}

static bool parse_words(const struct key *key, const char *text, char *member,
                        struct reading *reading)
{
    if (!parse_path(key, text, member) || strpbrk(text, "#;'\""))
        return false;
    if (!key->first_number || !*member)
        return true;
    struct text words;
    FILE *stream = text_open(&words);
    bool is_read = true;
    while (is_read && *text) {
        const char *word = text + strspn(text, " \t,");
        fwrite(text, 1, (size_t)(word - text), stream);
        text = word + list_item_length(word);
        is_read = print_word(stream, key, word, text, reading);
    }
    char *numbers = text_close(&words);
    is_read = is_read && parse_path(key, numbers, member);
    free(numbers);
    return is_read;
}

static bool parse(const struct key *key, const char *text, void *member, struct reading *reading)
{
    switch (key->type) {
    case KEY_CHOICE:
        return parse_choice(key, text, strlen(text), member);
    case KEY_CHOICES:
        return parse_choices(key, text, member);
    case KEY_SWITCH:
        return parse_switch(text, member);
    case KEY_FORMULA:
        return parse_formula(key, text, member);
    case KEY_HINTS:
        return parse_path(key, text, member) && io_hints_are_valid(member);
    case KEY_WORDS:
        return parse_words(key, text, member, reading);
    case KEY_PATH:
    case KEY_INPUT:
        return parse_path(key, text, member);
    default:
        return is_list(key) ? parse_list(key, text, member, reading)
                            : parse_scalar(key, text, member, reading);
    }
}

static void explain_formula(const struct reading *reading, struct error *error)
{
    const struct formula_fault *fault = &reading->fault;
    if (!isnan(reading->value))
        error_append(error, "; the formula gives %.10g", reading->value);
    if (*fault->message)
        error_append(error, "; %s%s", *fault->key ? "" : "as a formula: ", fault->message);
    if (!*fault->message || *fault->key)
        return;
    error_append(error, " (a formula is like 10*pc, and knows [constants], pi");
    for (const struct physical_constant *c = PHYSICAL_CONSTANTS; c->name; c++)
        error_append(error, ", %s", c->name);
    error_append(error, ")");
}

bool value_parse(const struct key *key, const char *text, const char *origin, struct config *config,
                 struct error *error)
{
    struct reading reading = {.problem = &config->problem, .value = NAN};
    if (parse(key, text, (char *)config + key->offset, &reading)) {
        config->problem.constants_in_keys |= reading.constants;
        return true;
    }
    char expected[400];
    value_describe(key, expected, sizeof expected);
    fail(error, STATUS_BAD_INPUT, "%s: bad value \"%.80s%s\" for %s; expected %s", origin, text,
         strlen(text) > 80 ? "..." : "", key->name, expected);

    struct suggestion suggestion = {.typed = text};
    for (int i = 0; key->choice && key->choice(i); i++)
        suggestion_consider(&suggestion, key->choice(i), key->choice(i));
    if (suggestion.best && *text)
        error_append(error, "; did you mean %s?", suggestion.best);
    else if (!is_path(key) && key->type != KEY_FORMULA && key->type != KEY_HINTS &&
             list_has_comma_between_digits(text))
        error_append(error, "; write decimals with a point, not a comma, and no thousands marks");
    else
        explain_formula(&reading, error);
    return false;
}

void value_print(const struct key *key, const struct config *config, FILE *stream)
{
    const void *member = (const char *)config + key->offset;
    char text[NUMBER_TEXT_SIZE];
    if (key->type == KEY_CHOICE) {
        fputs(key->choice(*(const int *)member), stream);
    } else if (key->type == KEY_CHOICES) {
        const unsigned chosen = *(const unsigned *)member;
        if (chosen == 0 && key->unset_word)
            fputs(key->unset_word, stream);
        for (int i = 0; key->choice(i); i++)
            if (chosen >> i & 1)
                fprintf(stream, "%s%s", key->choice(i), chosen >> (i + 1) ? " " : "");
    } else if (key->type == KEY_SWITCH) {
        fputs(*(const bool *)member ? "true" : "false", stream);
    } else if (key->type == KEY_FORMULA) {
        fputs(*(char *const *)member ? *(char *const *)member : key->unset_word, stream);
    } else if (key->type == KEY_HINTS || key->type == KEY_WORDS) {
        fputs(*(const char *)member ? member : key->unset_word, stream);
    } else if (is_path(key) && key->unset_word && !*(const char *)member) {
        fputs(key->unset_word, stream);
    } else if (is_path(key)) {
        const char *quote = !strpbrk(member, " \t#;'\"") ? "" : strchr(member, '"') ? "'" : "\"";
        fprintf(stream, "%s%s%s", quote, (const char *)member, quote);
    } else if (is_list(key)) {
        const struct numbers *list = member;
        if (list->count == 0)
            fputs(key->unset_word, stream);
        for (int i = 0; i < list->count; i++)
            fprintf(stream, "%s%s", i ? " " : "", number_format(list->value[i], text));
    } else if (key->type == KEY_INTEGER) {
        const int64_t value = *(const int64_t *)member;
        snprintf(text, sizeof text, "%" PRId64, value);
        fputs(value < 0 && key->unset_word ? key->unset_word : text, stream);
    } else {
        const double value = *(const double *)member;
        fputs(isnan(value) ? key->unset_word : number_format(value, text), stream);
    }
}

static char *printed(const struct key *key, const struct config *config)
{
    struct text text;
    value_print(key, config, text_open(&text));
    return text_close(&text);
}

bool value_is(const struct key *key, const char *text, const struct config *config)
{
    struct config other = {0};
    bool is_same = parse(key, text, (char *)&other + key->offset,
                         &(struct reading){.problem = &config->problem});
    if (is_same) {
        char *const texts[] = {printed(key, config), printed(key, &other)};
        is_same = strcmp(texts[0], texts[1]) == 0;
        free(texts[0]);
        free(texts[1]);
    }
    if (key->type == KEY_FORMULA)
        free(*(char **)((char *)&other + key->offset));
    return is_same;
}
