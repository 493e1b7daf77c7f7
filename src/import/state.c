#include "src/import/state.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/text.h"
#include "src/config/number.h"

void state_define(struct translation *t, const char *name, const char *formula)
{
    struct definition *definition = LIST_APPEND(t->definitions);
    snprintf(definition->name, sizeof definition->name, "%s", name);
    definition->formula = copy_text(formula);
}

void state_define_number(struct translation *t, const char *name, double value)
{
    state_define(t, name, number_format(value, (char[NUMBER_TEXT_SIZE]){0}));
}

void state_define_noise(struct translation *t, const char *name, int seed)
{
    state_define_number(t, "grain", t->cell_size);
    state_define(
        t, name,
        key_name("noise(x / {grain}, y / {grain}, z / {grain}, %d) / sqrt(12)", seed).text);
    if (seed == 1)
        draft_note(&t->draft, "The random perturbation has the same variance, but it is smooth "
                              "within a cell and has other numbers.");
}

static const char *definition_of(const struct translation *t, const char *name)
{
    for (int64_t d = 0; d < t->definitions.count; d++)
        if (strcmp(t->definitions.items[d].name, name) == 0)
            return t->definitions.items[d].formula;
    return NULL;
}

static void write_formula(struct translation *t, const char *key, const char *formula);

/* Definitions nest only as deeply as the generators in this folder write them. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static void print_name(struct translation *t, struct key_name reference, FILE *stream)
{
    char *fallback = reference.text;
    const char *name = strsep(&fallback, "=");
    if (strcmp(name, "y") == 0 || strcmp(name, "z") == 0) {
        const int axis = *name - 'x';
        const double middle = 0.5 * (t->lower[axis] + t->upper[axis]);
        fprintf(stream, axis >= t->dimensions && middle != 0.0 ? "(%s + %s)" : "%s", name,
                number_format(middle, (char[NUMBER_TEXT_SIZE]){0}));
        return;
    }
    struct key_name constant = key_name("constants.%s", name);
    for (char *c = constant.text; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    fputs(constant.text + strlen("constants."), stream);
    if (draft_has(&t->draft, constant.text))
        return;
    const struct key_name key = key_name("problem/%s", name);
    if (definition_of(t, name))
        write_formula(t, constant.text, definition_of(t, name));
    else
        draft_set_number(&t->draft, constant.text,
                         fallback ? athinput_number_or(&t->input, key.text, strtod(fallback, NULL))
                                  : athinput_number(&t->input, key.text));
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static void write_formula(struct translation *t, const char *key, const char *formula)
{
    struct text text;
    FILE *stream = text_open(&text);
    for (const char *c = formula; *c; c++) {
        if (*c != '{') {
            fputc(*c, stream);
            continue;
        }
        const int length = (int)strcspn(c, "}");
        print_name(t, key_name("%.*s", length - 1, c + 1), stream);
        c += length;
    }
    char *written = text_close(&text);
    draft_set(&t->draft, key, "%s", written);
    free(written);
}

void state_set(struct translation *t, const char *variable, const char *formula)
{
    const bool is_field = *variable == 'a' || *variable == 'b';
    if ((is_field && !t->build.is_magnetic) ||
        (strcmp(variable, "pressure") == 0 && t->build.is_isothermal))
        return;
    if (!draft_has(&t->draft, "problem.name"))
        draft_set(&t->draft, "problem.name", "formula");
    write_formula(t, key_name("problem.%s", variable).text, formula);
}

void state_set_scalars(struct translation *t, const char *formula)
{
    for (int s = 0; s < t->build.scalars; s++)
        state_set(t, key_name("scalar_%d", s + 1).text, formula);
}
