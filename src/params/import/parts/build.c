#include "src/params/import/parts/build.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/scheme.h"

#define COMMENT "comment/configure"

/* They change how Athena++ computes, but not what. */
#define HARMLESS                                                                                   \
    "-mpi -omp -hdf5 -h5double -fft -sts -float -debug -coverage --flux --nghost --cxx --ccmd "    \
    "--mpiccmd --gcovcmd --cflag --include --lib --lib_path --hdf5_path --fftw_path"

static const struct {
    const char *options, *physics;
} LACKING[] = {
    {"-s -g -t", "relativity"},
    {"-shear", "shearing box"},
    {"-eos_table", "tabulated equation of state"},
    {"--chemistry --nspecies --kida_rates --chem_ode_solver --chem_radiation --cvode_path",
     "chemistry"},
    {"-nr_radiation -implicit_radiation", "radiation transport"},
    {"-cr -crdiff", "cosmic rays"},
};

struct build_option {
    const char *name, *value;
    bool is_optional; /* it stands in brackets */
};

/* `source` is the key that holds the option, or NULL for the command line. */
static void take(struct configuration *to, struct build_option option, const struct athinput *input,
                 const char *source)
{
    static const char *const names[] = {"--prob", "--coord", "--eos", "--nscalars"};
    char *const texts[] = {to->generator, to->coordinates, to->eos, to->scalars};
    for (int n = 0; n < COUNT_OF(names); n++) {
        if (strcmp(option.name, names[n]) != 0)
            continue;
        if (!*option.value)
            athinput_refuse(input, source, "%s needs a value", option.name);
        snprintf(texts[n], sizeof to->generator, "%s", option.value);
        to->is_eos_optional |= texts[n] == to->eos && option.is_optional;
        return;
    }
    if (word_is_among(option.name, "--grav")) {
        to->gravity = word_is_among(option.value, "none") ? NO : option.is_optional ? EITHER : YES;
        return;
    }
    if (word_is_among(option.name, "-b --no-b")) {
        to->magnetic = option.is_optional ? EITHER : word_is_among(option.name, "-b") ? YES : NO;
        return;
    }
    if (word_is_among(option.name, HARMLESS) || word_is_among(option.value, "none"))
        return;
    for (int n = 0; n < COUNT_OF(LACKING); n++)
        if (word_is_among(option.name, LACKING[n].options))
            athinput_refuse(input, source, "Lodestone has no %s (%s)", LACKING[n].physics,
                            option.name);
    athinput_refuse(input, source, "unknown option %.40s; %s", option.name,
                    source ? "it may bring physics that Lodestone lacks, so take it out if not"
                           : "`man lodestone` lists those of import");
}

static void take_all(struct configuration *to, const char *options, const struct athinput *input,
                     const char *source)
{
    char *copy = copy_text(options), *rest = NULL;
    const char *const separators = " \t,()[]\"'";
    for (char *word = strtok_r(copy, separators, &rest); word;) {
        int depth = 0;
        for (const char *c = options; c < options + (word - copy); c++)
            depth += (*c == '(' || *c == '[') - (*c == ')' || *c == ']');
        char *next = strtok_r(NULL, separators, &rest), *value = word + strcspn(word, "=");
        struct build_option option = {word, value + strspn(value, "="), depth > 0};
        if (!*value && strncmp(word, "--", 2) == 0 && next && *next != '-')
            option.value = next;
        *value = '\0';
        if (*word == '-') /* the rest is a value, or prose */
            take(to, option, input, source);
        word = next;
    }
    free(copy);
}

static const char *first_of(const char *given, const char *commented, const char *fallback)
{
    return *given ? given : *commented ? commented : fallback;
}

bool build_read(struct build *build, struct athinput *input, const char *options)
{
    const struct configuration *given = &build->given, *commented = &build->commented;
    take_all(&build->given, options, input, NULL);
    take_all(&build->commented, athinput_text(input, COMMENT, ""), input, COMMENT);
    build->generator = first_of(given->generator, commented->generator, "");
    const char *coordinates = first_of(given->coordinates, commented->coordinates, "cartesian");
    if (strcmp(coordinates, "cartesian") != 0)
        athinput_refuse(input, NULL, "Lodestone has only Cartesian coordinates, not %s",
                        coordinates);
    const char *eos = first_of(given->eos, commented->eos, "adiabatic");
    if (!word_is_among(eos, "adiabatic isothermal"))
        athinput_refuse(input, NULL, "Lodestone's gas is adiabatic or isothermal, not --eos=%s",
                        eos);
    const char *scalars = first_of(given->scalars, commented->scalars, "0");
    char *end = NULL;
    const long count = strtol(scalars, &end, 10);
    if (*end || count < 0 || count > MAX_SCALARS)
        return athinput_refuse(input, NULL, "Lodestone has 0 to %d scalars, not --nscalars=%s",
                               MAX_SCALARS, scalars);
    build->scalars = (int)count;
    return !failed(input->error);
}

/* The first key that is not 0, though it acts only with a field. */
static const char *hint_of_field(const struct athinput *input, const char *field_keys)
{
    const size_t prefix = strlen("problem/");
    for (int64_t k = 0; k < input->keys.count; k++) {
        const struct athinput_key *key = &input->keys.items[k];
        if (!key->is_replaced && strncmp(key->name, "problem/", prefix) == 0 &&
            strtod(key->value, NULL) != 0.0 &&
            (word_is_among(key->name + prefix, field_keys) ||
             word_is_among(key->name + prefix, "eta_ohm eta_ad")))
            return key->name;
    }
    return NULL;
}

static void settle_field(struct build *build, struct athinput *input, struct build_needs needs)
{
    const char *const request = "add -b for a magnetic field, or --no-b for none";
    const char *hint = hint_of_field(input, needs.field_keys ? needs.field_keys : "");
    const bool has_comment = *build->commented.generator;
    enum answer answer = build->given.magnetic ? build->given.magnetic : build->commented.magnetic;
    if (needs.magnetic && (answer == UNSAID || answer == EITHER))
        answer = needs.magnetic;
    if (answer == EITHER && needs.field_keys && !hint) /* a field would be 0 */
        answer = NO;
    if (needs.magnetic && answer != needs.magnetic)
        athinput_refuse(input, NULL, "Athena++ builds the problem %s only %s -b", build->generator,
                        needs.magnetic == YES ? "with" : "without");
    else if (answer == EITHER)
        athinput_refuse(input, COMMENT, "this leaves the field open; %s", request);
    else if (answer == UNSAID && hint && !(has_comment && needs.has_idle_field))
        athinput_refuse(input, hint, "this suggests a field, but no configure line has -b; %s",
                        request);
    else if (answer == UNSAID && !has_comment && !needs.field_keys)
        athinput_refuse(input, NULL, "no configure line tells whether there is a field; %s",
                        request);
    build->is_magnetic = answer == YES;
}

static void settle_gas(struct build *build, struct athinput *input, struct build_needs needs)
{
    const bool has_gamma = athinput_find(input, "hydro/gamma");
    const bool has_speed = athinput_find(input, "hydro/iso_sound_speed");
    const char *eos = first_of(build->given.eos, build->commented.eos, "");
    bool is_open = !*build->given.eos && build->commented.is_eos_optional;
    build->is_isothermal = strcmp(eos, "isothermal") == 0;
    if (!*eos && *build->commented.generator) {
        is_open = has_speed && !has_gamma;
    } else if (!*eos) {
        is_open = has_speed && has_gamma && !needs.isothermal;
        build->is_isothermal = needs.isothermal ? needs.isothermal == YES : has_speed;
    }
    if (is_open)
        athinput_refuse(
            input, NULL,
            "the file leaves the gas law open; add --eos=adiabatic or --eos=isothermal");
    if (needs.isothermal && build->is_isothermal != (needs.isothermal == YES))
        athinput_refuse(input, NULL, "Athena++'s problem %s needs --eos=%s", build->generator,
                        build->is_isothermal ? "adiabatic" : "isothermal");
}

bool build_settle(struct build *build, struct athinput *input, struct build_needs needs)
{
    settle_field(build, input, needs);
    settle_gas(build, input, needs);
    return !failed(input->error);
}
