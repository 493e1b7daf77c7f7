#include "src/params/statistics.h"

#include <string.h>
#include <strings.h>

#include "src/params/text/number.h"

#define BLANKS " \t,"
#define UNDRIVEN_MACH 2.0

enum { MOST_AUTOMATIC_LAYERS = 256, MOST_PARTS = 4 };

static const struct {
    const char *key, *form;
    int parts; /* of a word, between its colons */
} LISTS[STATISTICS_LISTS] = {
    [LIST_PDFS] = {"statistics.pdfs", "the name of a field", 1},
    [LIST_JOINT] = {"statistics.joint", "two fields, as in rho:press", 2},
    [LIST_RANGES] = {"statistics.ranges",
                     "FIELD:linear:LOW:HIGH or FIELD:log:LOW:HIGH, with LOW below HIGH, and above "
                     "0 for log",
                     MOST_PARTS},
    [LIST_PROFILES] = {"statistics.profiles", "the name of a field", 1},
    [LIST_TRACERS] = {"tracers.fields", "the name of a field", 1},
};

const char *statistics_key(enum statistics_list list)
{
    return LISTS[list].key;
}

static void spell_out(const struct config *config, enum statistics_list list,
                      char text[MAX_PATH_LENGTH])
{
    const char *const given[STATISTICS_LISTS] = {
        config->statistics.pdfs, config->statistics.joint, config->statistics.ranges,
        config->statistics.profiles, config->tracers.fields};
    static const struct {
        const char *always, *magnetic, *ideal;
    } automatic[STATISTICS_LISTS] = {
        [LIST_PDFS] = {"rho vel1 vel2 vel3 speed", "field_strength", "press temperature"},
        [LIST_JOINT] = {"", "rho:field_strength", "rho:temperature"},
        [LIST_RANGES] = {"", "", ""},
        [LIST_PROFILES] = {"rho vel1 vel2 vel3", "Bcc1 Bcc2 Bcc3", "press"},
        [LIST_TRACERS] = {"rho vel1 vel2 vel3", "Bcc1 Bcc2 Bcc3", "press"},
    };
    if (*given[list])
        snprintf(text, MAX_PATH_LENGTH, "%s", strcasecmp(given[list], "none") ? given[list] : "");
    else
        snprintf(text, MAX_PATH_LENGTH, "%s %s %s", automatic[list].always,
                 config->physics.magnetic ? automatic[list].magnetic : "",
                 config->physics.eos == GAS_IDEAL ? automatic[list].ideal : "");
}

static bool parse_span(char *const *part, struct span *span)
{
    span->is_log = strcmp(part[0], "log") == 0;
    return (span->is_log || strcmp(part[0], "linear") == 0) &&
           number_parse(part[1], strlen(part[1]), &span->low) &&
           number_parse(part[2], strlen(part[2]), &span->high) &&
           isnormal(span->high - span->low) && span->low < span->high &&
           (!span->is_log || (span->low > 0.0 && log(span->low) < log(span->high)));
}

static bool parse_word(const char *word, int parts, struct listed *item)
{
    char copy[MAX_PATH_LENGTH], *rest = copy, *part[MOST_PARTS];
    snprintf(copy, sizeof copy, "%s", word);
    for (int n = 0; n < MOST_PARTS; n++)
        part[n] = n < parts ? strsep(&rest, ":") : NULL;
    if (rest || !part[parts - 1])
        return false;
    for (int n = 0; n < (parts == 2 ? 2 : 1); n++)
        if (!*part[n] ||
            snprintf(item->name[n], sizeof item->name[n], "%s", part[n]) > MAX_FIELD_NAME)
            return false;
    return parts < MOST_PARTS || parse_span(part + 1, &item->span);
}

static bool repeats(const struct listing *listing, const struct listed *item)
{
    for (int n = 0; n < listing->count; n++)
        if (strcmp(listing->item[n].name[0], item->name[0]) == 0 &&
            strcmp(listing->item[n].name[1], item->name[1]) == 0)
            return true;
    return false;
}

static bool parse_list(const struct config *config, enum statistics_list list,
                       struct listing *listing, struct error *error)
{
    char text[MAX_PATH_LENGTH], *rest = NULL;
    spell_out(config, list, text);
    const char *key = LISTS[list].key;
    for (const char *word = strtok_r(text, BLANKS, &rest); word;
         word = strtok_r(NULL, BLANKS, &rest)) {
        struct listed item = {0};
        if (!parse_word(word, LISTS[list].parts, &item))
            return fail(error, STATUS_BAD_INPUT, "bad word \"%.80s\" in %s; expected %s", word, key,
                        LISTS[list].form);
        if (repeats(listing, &item))
            return fail(error, STATUS_BAD_INPUT, "%s has %s%s%s twice", key, item.name[0],
                        *item.name[1] ? ":" : "", item.name[1]);
        if (listing->count == MAX_LISTED)
            return fail(error, STATUS_BAD_INPUT, "%s has more than %d words", key, MAX_LISTED);
        listing->item[listing->count++] = item;
    }
    return true;
}

struct listing statistics_listing(const struct config *config, enum statistics_list list)
{
    struct listing listing = {0};
    parse_list(config, list, &listing, &(struct error){0});
    return listing;
}

int64_t statistics_layers(const struct config *config, int axis)
{
    const unsigned chosen = config->statistics.profile_axes;
    if (!(chosen ? chosen >> axis & 1 : axis == config->grid.dimensions - 1))
        return 0;
    if (config->statistics.profile_layers > 0)
        return config->statistics.profile_layers;
    const int64_t cells = config->grid.cells[axis];
    return cells < MOST_AUTOMATIC_LAYERS ? cells : MOST_AUTOMATIC_LAYERS;
}

int64_t statistics_next_separation(int64_t separation, int64_t samples)
{
    if (separation == samples / 2)
        return 0;
    const bool is_power_of_two = (separation & (separation - 1)) == 0;
    const int64_t next = separation + (separation < 2 ? 1 : separation / (is_power_of_two ? 2 : 3));
    return next < samples / 2 ? next : samples / 2;
}

struct statistics_size statistics_size(const struct config *config)
{
    const double side = (double)config->statistics.joint_bins + 2.0;
    struct statistics_size size = {
        .histogram_rows =
            statistics_listing(config, LIST_PDFS).count * ((double)config->statistics.bins + 2.0),
        .joint_rows = statistics_listing(config, LIST_JOINT).count * side * side,
        .profile_fields = statistics_listing(config, LIST_PROFILES).count};
    for (int axis = 0; axis < config->grid.dimensions; axis++) {
        const double layers = size.profile_fields > 0 ? (double)statistics_layers(config, axis) : 0;
        size.profile_rows += layers;
        size.most_layers = fmax(size.most_layers, layers);
        const int64_t samples = config->grid.cells[axis] * config_spectrum_samples(config);
        for (int64_t n = 0;
             statistics_has_structure(config) && (n = statistics_next_separation(n, samples));)
            size.separations++;
    }
    return size;
}

bool statistics_resolve(struct config *config, double driven_mach, const struct entries *entries,
                        struct error *error)
{
    if (config->statistics.interval == 0.0)
        config->statistics.interval = NAN;
    /* It is stored as a number, so that a resume with another driving keeps the bins. */
    const struct range allowed = key_find("statistics.mach")->range;
    if (isnan(config->statistics.mach))
        config->statistics.mach =
            fmin(fmax(isnan(driven_mach) ? UNDRIVEN_MACH : driven_mach, allowed.min), allowed.max);
    if (config->statistics.profile_axes >> config->grid.dimensions)
        return entries_refuse(entries, "statistics.profile_axes", error,
                              "statistics.profile_axes names an axis that the %dD mesh lacks",
                              config->grid.dimensions);
    for (enum statistics_list list = 0; list < STATISTICS_LISTS; list++) {
        struct error fault = {0};
        if (!parse_list(config, list, &(struct listing){0}, &fault))
            return entries_refuse(entries, LISTS[list].key, error, "%s", fault.message);
    }
    return true;
}
