#include "src/params/import/generators/state.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "src/params/text/number.h"
#include "src/util/text.h"

/* The mean sum of the squares of noise()'s coefficients along an axis, before they are scaled. */
#define NOISE_GRAIN 0.3939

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

/* Athena++ draws one number for each of its cells, so long waves get a power in proportion to that
 * cell's volume. Noise with a grain of 1 has the power of cells that are 1 / NOISE_GRAIN wide. */
static void define_noise_coordinates(struct translation *t, bool repeats_in_blocks)
{
    double power = 1.0 / 12.0;
    for (int axis = 0; axis < t->dimensions; axis++) {
        const double theirs = ldexp(translation_their_cell(t, axis), -t->adaptive_levels);
        /* The projection would take any finer noise for longer waves. */
        const double width = fmax(theirs, ldexp(t->cell_size, -t->adaptive_levels - 1));
        power *= theirs / width;
        struct key_name place = key_name("%c", 'x' + axis);
        const struct key_name block = key_name("meshblock/nx%d", axis + 1);
        const int cells = repeats_in_blocks ? athinput_whole_or(&t->input, block.text, 0) : 0;
        if (cells > 0 && cells < ldexp(t->their_cells[axis], t->adaptive_levels))
            place = key_name("mod(%c + %.16g, %.16g)", 'x' + axis, -t->lower[axis], cells * theirs);
        state_define(t, key_name("grains_%c", 'x' + axis).text,
                     key_name("%.80s / %.6g", place.text, NOISE_GRAIN * width).text);
    }
    for (int axis = t->dimensions; axis < 3; axis++)
        state_define(t, key_name("grains_%c", 'x' + axis).text, "0");
    state_define_number(t, "deviation", sqrt(power));
}

void state_define_noise(struct translation *t, const char *name, int seed, bool repeats_in_blocks)
{
    state_define(
        t, name,
        key_name("{deviation} * noise({grains_x}, {grains_y}, {grains_z}, %d)", seed).text);
    if (seed > 1)
        return;
    if (t->is_refined && t->adaptive_levels == 0)
        athinput_refuse(&t->input, "mesh/refinement",
                        "the strength of the random perturbation would follow Athena++'s mesh "
                        "blocks; --state=FILE.athdf takes the initial state from an output");
    define_noise_coordinates(t, repeats_in_blocks);
    draft_note(&t->draft, "The random perturbation has the same power in the waves that both "
                          "meshes resolve, but other numbers.");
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
