#include "src/problems/formulas.h"

#include <ctype.h>
#include <muParserDLL.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/problems/physical_constants.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"
#include "src/util/memory.h"
#include "src/util/noise.h"

/* The constants come first, each of which may use those before it. */
enum { EXPRESSIONS = MAX_CONSTANTS + FORMULAS, LAMBDA = MAX_CONSTANTS + FORMULA_COOLING };

enum { GRAVITY = MAX_CONSTANTS + FORMULA_GRAVITY };

/* In characters. */
enum { LONG_FORMULA = 1000, LONGEST_RUN = 32 };

/* These follow the position among the variables. In gravity.potential the first is the time. */
enum { TEMPERATURE = 3, FIRST_OF_GAS };

/* A formula that does without some axis has one value all along it. Each of its values is kept in
 * the slot that its two other coordinates hash to, and the quadrature's other points find it there.
 */
enum { SLOT_BITS = 12, EVERY_AXIS = 7 };

struct slot {
    uint64_t coordinate[2];
    double value;
};

/* One thread's parsers, and the variables that they read. */
struct workspace {
    double x[FIRST_OF_GAS + GAS_VARIABLES], value[EXPRESSIONS];
    muParserHandle_t parser[EXPRESSIONS]; /* NULL where the value does not depend on x */
    unsigned axes[EXPRESSIONS];           /* a bit for each that it depends on */
    struct slot *slots[EXPRESSIONS];
};

struct formulas {
    const struct problem_settings *settings;
    bool is_used[MAX_CONSTANTS];
    uint64_t needs[EXPRESSIONS]; /* a bit for each constant that it uses, directly or not */
    int threads;
    struct workspace workspace[];
};

static bool is_name_character(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

/* Rewrites x**2 and 1d-3, as Python and Fortran have them, in place. */
static void respell(char *text)
{
    for (bool in_name = false; *text; text++) {
        const bool follows_number = !in_name && (isdigit((unsigned char)*text) || *text == '.');
        if (text[0] == '*' && text[1] == '*')
            memcpy(text, "^ ", 2); /* NOLINT(bugprone-not-null-terminated-result) */
        if (follows_number && (text[1] == 'd' || text[1] == 'e')) {
            *++text = 'e';
            continue;
        }
        in_name = is_name_character(*text) && !follows_number;
    }
}

static bool is_constant(const struct problem_settings *settings, const char *name, size_t length)
{
    for (int c = 0; c < settings->constant_count; c++)
        if (strlen(settings->constants[c].name) == length &&
            strncmp(settings->constants[c].name, name, length) == 0)
            return true;
    return false;
}

static bool is_length_per_second(const char *text)
{
    return (strncmp(text, "km/s", 4) == 0 || strncmp(text, "cm/s", 4) == 0) &&
           !is_name_character(text[4]);
}

/* Rewrites `and`, `or` and the s of km/s, unless the user's constants have those names, and moves a
 * bracket up to its function's name. The text keeps its length, so that a message's position stays
 * true. */
static void respell_words(const struct problem_settings *settings, char *text)
{
    while (*text) {
        size_t length = 0;
        while (is_name_character(text[length]))
            length++;
        const bool is_and = length == 3 && strncmp(text, "and", length) == 0;
        const bool is_or = length == 2 && strncmp(text, "or", length) == 0;
        const size_t bracket = length + strspn(text + length, " ");
        if ((is_and || is_or) && !is_constant(settings, text, length)) {
            memcpy(text, is_and ? "&& " : "||", length);
        } else if (is_length_per_second(text) && !is_constant(settings, "s", 1)) {
            text[3] = '1';
        } else if (length > 0 && text[bracket] == '(') {
            text[bracket] = ' ';
            text[length] = '(';
        }
        text += length > 0 ? length : 1;
    }
}

/* At each token, muParser reads on to the next blank, digit or bracket. So a long formula gets a
 * blank before an operator now and then, or its time would go with the square of its length. */
static void space_out(const char *text, char *spaced)
{
    const bool is_long = strlen(text) >= LONG_FORMULA;
    for (int run = 0; *text; run++) {
        if (is_long && run >= LONGEST_RUN && isalpha((unsigned char)text[-1]) &&
            !is_name_character(*text) && *text != '(' && !isdigit((unsigned char)text[1])) {
            *spaced++ = ' ';
            run = 0;
        }
        *spaced++ = *text++;
    }
    *spaced = '\0';
}

/* Makes a product of a leading "10 pc". Further on it would be ambiguous, as in "x / 2 pc". */
static void multiply_by_unit(char *text)
{
    char *rest = text + physical_constant_factor(text);
    if (rest == text)
        return;
    if (*rest != ' ')
        memmove(rest + 1, rest, strlen(rest) + 1);
    *rest = '*';
}

/* muParser would take a lone = as an order to change a variable. */
static bool assigns(const char *text)
{
    for (const char *c = strchr(text, '='); c; c = strchr(c + 1, '='))
        if (c[1] == '=')
            c++;
        else if (c == text || !strchr("<>!", c[-1]))
            return true;
    return false;
}

/* muParser would read 0 < x < 1 as (0 < x) < 1. */
static bool chains_comparisons(const char *text)
{
    bool has_compared[MAX_FORMULA_LENGTH + 1] = {false}; /* at each depth of brackets */
    for (int depth = 0; *text; text++) {
        const bool compares = *text == '<' || *text == '>';
        if (compares && has_compared[depth])
            return true;
        depth += (*text == '(') - (*text == ')' && depth > 0);
        has_compared[depth] = compares || (has_compared[depth] && !strchr("(&|?:,", *text));
    }
    return false;
}

/* As in Python, the result has the sign of the divisor. */
static double modulo(double x, double divisor)
{
    return x - divisor * floor(x / divisor);
}

static double negation(double x)
{
    return x == 0.0;
}

/* What C and NumPy have, and muParser has not. */
static void define_functions(muParserHandle_t parser)
{
    static const struct {
        const char *name;
        muFun1_t of_one;
        muFun2_t of_two;
    } functions[] = {
        {"pow", NULL, pow},       {"hypot", NULL, hypot}, {"mod", NULL, modulo},
        {"arctan2", NULL, atan2}, {"arctan", atan, NULL}, {"arcsin", asin, NULL},
        {"arccos", acos, NULL},   {"floor", floor, NULL}, {"ceil", ceil, NULL},
        {"fabs", fabs, NULL},     {"erf", erf, NULL},     {"not", negation, NULL},
    };
    for (int f = 0; f < COUNT_OF(functions); f++)
        if (functions[f].of_one)
            mupDefineFun1(parser, functions[f].name, functions[f].of_one, true);
        else
            mupDefineFun2(parser, functions[f].name, functions[f].of_two, true);
    mupDefineFun4(parser, "noise", noise, true);
    mupDefineFun5(parser, "periodic_noise", periodic_noise, true);
}

static void define_names(const struct formulas *formulas, struct workspace *space, int expression)
{
    static const char *const axes[] = {"x", "y", "z"};
    muParserHandle_t parser = space->parser[expression];
    mupClearConst(parser); /* its own _pi has only 13 digits */
    mupDefineConst(parser, "pi", M_PI);
    for (const struct physical_constant *c = PHYSICAL_CONSTANTS; c->name; c++)
        if (!is_constant(formulas->settings, c->name, strlen(c->name)))
            mupDefineConst(parser, c->name, c->value);
    define_functions(parser);
    for (int axis = 0; axis < 3; axis++)
        mupDefineVar(parser, axes[axis], &space->x[axis]);
    for (int c = 0; c < formulas->settings->constant_count && c < expression; c++)
        mupDefineVar(parser, formulas->settings->constants[c].name, &space->value[c]);
    if (expression == LAMBDA || (expression == GRAVITY && !is_constant(formulas->settings, "t", 1)))
        mupDefineVar(parser, "t", &space->x[TEMPERATURE]);
    for (int v = 0; expression >= MAX_CONSTANTS + FORMULA_INTEGRAL && v < GAS_VARIABLES; v++)
        mupDefineVar(parser, gas_variable_name(v), &space->x[FIRST_OF_GAS + v]);
}

/* Notes which constants an expression uses, and gives the axes that it depends on. */
static unsigned trace_uses(struct formulas *formulas, const struct workspace *space, int expression)
{
    unsigned axes = 0;
    for (int n = mupGetExprVarNum(space->parser[expression]); n > 0; n--) {
        const char *name = NULL;
        double *variable = NULL;
        mupGetExprVar(space->parser[expression], (unsigned)n - 1, &name, &variable);
        int c = 0;
        while (c < MAX_CONSTANTS && variable != &space->value[c])
            c++;
        if (c < MAX_CONSTANTS) {
            formulas->is_used[c] = true;
            formulas->needs[expression] |= UINT64_C(1) << c | formulas->needs[c];
        }
        axes |= c < MAX_CONSTANTS ? space->axes[c] : 1U << (variable - space->x);
    }
    return axes;
}

/* muParser 2.3.3 overruns its buffer if it words a message about a long formula. */
static const char *word_error(muParserHandle_t parser, const char *text)
{
    static char message[100];
    if (strlen(text) < LONG_FORMULA)
        return mupGetErrorMsg(parser);
    const size_t position = (size_t)mupGetErrorPos(parser);
    snprintf(message, sizeof message, "it goes wrong at \"%.40s\"",
             position < strlen(text) ? text + position : "its end");
    return message;
}

/* Gives NULL, or what is wrong. */
static const char *compile(struct formulas *formulas, struct workspace *space, int expression,
                           const char *text)
{
    char spelled[MAX_FORMULA_LENGTH + MAX_FORMULA_LENGTH / LONGEST_RUN + 2] = {0};
    space_out(text, spelled);
    multiply_by_unit(spelled);
    respell(spelled);
    respell_words(formulas->settings, spelled);
    if (assigns(spelled))
        return "a lone = has no meaning here; compare with ==";
    if (chains_comparisons(spelled))
        return "comparisons do not chain; write a < x && x < b";
    if (expression == LAMBDA && is_constant(formulas->settings, "t", 1))
        return "T is the temperature here; give constants.t another name";
    muParserHandle_t parser = space->parser[expression] = mupCreate(muBASETYPE_FLOAT);
    if (!parser)
        abort_run("out of memory for a formula");
    define_names(formulas, space, expression);
    mupSetExpr(parser, spelled);
    int results = 0;
    const double *values = mupEvalMulti(parser, &results);
    if (mupError(parser))
        return word_error(parser, spelled);
    if (results != 1)
        return "a comma stands outside any function; write decimals with a point";
    space->value[expression] = values[0];
    space->axes[expression] = trace_uses(formulas, space, expression);
    if (expression == LAMBDA && space->axes[expression] & EVERY_AXIS)
        return "it may depend on T, but not on x, y or z";
    for (int v = 0; v < GAS_VARIABLES; v++)
        if (space->axes[expression] >> (FIRST_OF_GAS + v) & 1 &&
            is_constant(formulas->settings, gas_variable_name(v), strlen(gas_variable_name(v))))
            return "it uses a variable of the gas that is also in [constants]; rename the constant";
    if (!space->axes[expression]) {
        mupRelease(parser);
        space->parser[expression] = NULL;
    } else {
        mupEval(parser); /* listing the variables undid the compiling, which is not thread-safe */
    }
    return NULL;
}

static const char *text_of(const struct problem_settings *settings, int expression)
{
    if (expression == MAX_CONSTANTS + FORMULA_INTEGRAL_LIST)
        return NULL;
    if (expression >= MAX_CONSTANTS)
        return settings->formula[expression - MAX_CONSTANTS];
    return expression < settings->constant_count ? settings->constants[expression].formula : NULL;
}

static void describe(const struct problem_settings *settings, int expression, const char *cause,
                     struct formula_fault *fault)
{
    const int formula = expression - MAX_CONSTANTS;
    if (formula < 0)
        snprintf(fault->key, sizeof fault->key, "constants.%s",
                 settings->constants[expression].name);
    else if (formula == FORMULA_COOLING)
        snprintf(fault->key, sizeof fault->key, "cooling.lambda");
    else if (formula == FORMULA_GRAVITY)
        snprintf(fault->key, sizeof fault->key, "gravity.potential");
    else if (formula == FORMULA_ENVELOPE)
        snprintf(fault->key, sizeof fault->key, "driving.envelope");
    else if (formula >= FORMULA_INTEGRAL)
        snprintf(fault->key, sizeof fault->key, "output.integrals");
    else if (formula < FORMULA_POTENTIAL)
        snprintf(fault->key, sizeof fault->key, "problem.%s", GAS_NAMES[formula]);
    else
        snprintf(fault->key, sizeof fault->key, "problem.a_%c", 'x' + formula - FORMULA_POTENTIAL);
    snprintf(fault->message, sizeof fault->message, "cannot read the formula of %s: %.300s",
             fault->key, cause);
    if (formula >= FORMULA_INTEGRAL)
        snprintf(
            fault->message, sizeof fault->message,
            "cannot read the formula of %s in %s: %.200s (the gas has rho, v_x, pressure, b_x, "
            "scalar_1 and so on, speed, field_strength, temperature, kelvin and "
            "number_density)",
            settings->integral_name[formula - FORMULA_INTEGRAL], fault->key, cause);
}

/* With only the first `expressions`. */
static struct formulas *open_some(const struct problem_settings *settings, int threads,
                                  int expressions, struct formula_fault *fault)
{
    struct formulas *formulas =
        allocate(1, sizeof *formulas + (size_t)threads * sizeof *formulas->workspace);
    formulas->settings = settings;
    formulas->threads = threads;
    for (int thread = 0; thread < threads; thread++)
        for (int e = 0; e < expressions; e++) {
            const char *text = text_of(settings, e);
            const char *cause =
                text ? compile(formulas, &formulas->workspace[thread], e, text) : NULL;
            if (cause) {
                describe(settings, e, cause, fault);
                formulas_close(formulas);
                return NULL;
            }
        }
    return formulas;
}

struct formulas *formulas_open(const struct problem_settings *settings, struct formula_fault *fault)
{
    return open_some(settings, machine_threads(), EXPRESSIONS, fault);
}

bool formulas_number(const struct problem_settings *settings, const char *text, double *value,
                     uint64_t *constants, struct formula_fault *fault)
{
    struct formulas *formulas = open_some(settings, 1, MAX_CONSTANTS, fault);
    if (!formulas)
        return false;
    struct workspace *space = formulas->workspace;
    const char *cause = compile(formulas, space, MAX_CONSTANTS, text);
    if (!cause && space->axes[MAX_CONSTANTS])
        cause = "it must not depend on x, y or z";
    *fault = (struct formula_fault){0};
    snprintf(fault->message, sizeof fault->message, "%.300s", cause ? cause : "");
    *value = space->value[MAX_CONSTANTS];
    *constants |= formulas->needs[MAX_CONSTANTS];
    formulas_close(formulas);
    return !cause;
}

void formulas_close(struct formulas *formulas)
{
    for (int thread = 0; formulas && thread < formulas->threads; thread++)
        for (int e = 0; e < EXPRESSIONS; e++) {
            if (formulas->workspace[thread].parser[e])
                mupRelease(formulas->workspace[thread].parser[e]);
            free(formulas->workspace[thread].slots[e]);
        }
    free(formulas);
}

static double value_of(struct workspace *space, int expression)
{
    const unsigned axes = space->axes[expression];
    if (axes >= EVERY_AXIS)
        return mupEval(space->parser[expression]);
    if (!space->slots[expression]) /* its coordinates start as NaN, which no point has */
        space->slots[expression] = memset(reallocate(NULL, 1 << SLOT_BITS, sizeof(struct slot)),
                                          0xff, sizeof(struct slot) << SLOT_BITS);
    uint64_t first = 0, last = 0;
    memcpy(&first, &space->x[__builtin_ctz(axes)], sizeof first);
    memcpy(&last, &space->x[31 - __builtin_clz(axes)], sizeof last);
    const uint64_t golden = UINT64_C(0x9e3779b97f4a7c15), mixed = first * golden;
    struct slot *slot =
        &space->slots[expression][((mixed ^ mixed >> 32) + last) * golden >> (64 - SLOT_BITS)];
    if (slot->coordinate[0] != first || slot->coordinate[1] != last)
        *slot = (struct slot){{first, last}, mupEval(space->parser[expression])};
    return slot->value;
}

void formulas_evaluate_each(const struct formulas *formulas, int points, double x[][3], int first,
                            int count, double *values, int64_t stride)
{
    if (count == 0)
        return;
    struct workspace *space = (struct workspace *)&formulas->workspace[omp_get_thread_num()];
    int varying[EXPRESSIONS], varying_count = 0;
    for (int c = 0; c < formulas->settings->constant_count; c++)
        if (space->axes[c])
            varying[varying_count++] = c;
    for (int i = 0, e = MAX_CONSTANTS + first; i < count; i++, e++)
        if (space->axes[e])
            varying[varying_count++] = e;
        else if (formulas->settings->formula[first + i])
            for (int q = 0; q < points; q++)
                values[i * stride + q] = space->value[e];
    for (int q = 0; varying_count > 0 && q < points; q++) {
        memcpy(space->x, x[q], sizeof x[q]);
        for (const int *e = varying; e < varying + varying_count; e++)
            *(*e < MAX_CONSTANTS ? &space->value[*e]
                                 : &values[(*e - MAX_CONSTANTS - first) * stride + q]) =
                value_of(space, *e);
    }
}

void formulas_evaluate(const struct formulas *formulas, const double x[3], int first, int count,
                       double *values)
{
    formulas_evaluate_each(formulas, 1, (double[][3]){{x[0], x[1], x[2]}}, first, count, values, 1);
}

void formulas_gravity(const struct formulas *formulas, int points, double x[][3], double time,
                      double *potential)
{
    ((struct workspace *)&formulas->workspace[omp_get_thread_num()])->x[TEMPERATURE] = time;
    formulas_evaluate_each(formulas, points, x, FORMULA_GRAVITY, 1, potential, points);
}

unsigned formulas_variables(const struct formulas *formulas, int formula)
{
    return formulas->workspace->axes[MAX_CONSTANTS + formula];
}

double formulas_lambda(const struct formulas *formulas, double temperature)
{
    struct workspace *space = (struct workspace *)&formulas->workspace[omp_get_thread_num()];
    space->x[TEMPERATURE] = temperature;
    return space->parser[LAMBDA] ? mupEval(space->parser[LAMBDA]) : space->value[LAMBDA];
}

void formulas_integrands(const struct formulas *formulas, const double x[3],
                         const double gas[GAS_VARIABLES], double *values)
{
    struct workspace *space = (struct workspace *)&formulas->workspace[omp_get_thread_num()];
    const int first = MAX_CONSTANTS + FORMULA_INTEGRAL, count = formulas->settings->integral_count;
    memcpy(space->x, x, 3 * sizeof *x);
    memcpy(space->x + FIRST_OF_GAS, gas, GAS_VARIABLES * sizeof *gas);
    uint64_t needs = 0;
    for (int e = first; e < first + count; e++)
        needs |= formulas->needs[e];
    for (int c = 0; c < formulas->settings->constant_count; c++)
        if (needs >> c & 1 && space->axes[c])
            space->value[c] = value_of(space, c);
    for (int e = first; e < first + count; e++)
        values[e - first] = space->parser[e] ? mupEval(space->parser[e]) : space->value[e];
}

bool formulas_use_gas(const struct formulas *formulas, int formula, int variable)
{
    return formulas->workspace[0].axes[MAX_CONSTANTS + formula] >> (FIRST_OF_GAS + variable) & 1;
}

double formulas_constant(struct formulas *formulas, const char *name, double fallback)
{
    for (int c = 0; c < formulas->settings->constant_count; c++)
        if (strcmp(formulas->settings->constants[c].name, name) == 0) {
            formulas->is_used[c] = true;
            return formulas->workspace[0].value[c];
        }
    return fallback;
}

bool formulas_use_constant(const struct formulas *formulas, int constant)
{
    return formulas->is_used[constant];
}
