#include "src/import/translation.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/text.h"
#include "src/files/files.h"
#include "src/import/generators.h"
#include "src/import/state.h"
#include "src/settings/read.h"

#define OWN_SCHEME "Lodestone has its own scheme and step; see [scheme]"
#define OWN_PARTITION "Lodestone divides the work itself"

/* For the keys that no step has used or explained. The first match holds. */
static const struct {
    const char *pattern, *reason;
} REASONS[] = {
    {"comment/*", "a comment"},
    {"job/problem_id", "results go to output.directory"},
    {"time/cfl_number", OWN_SCHEME},
    {"time/integrator", OWN_SCHEME},
    {"time/xorder", OWN_SCHEME},
    {"time/correct_*", OWN_SCHEME},
    {"time/sts_*", OWN_SCHEME},
    {"time/ncycle_out", "Lodestone paces its own log"},
    {"time/dt_diagnostics", "Lodestone paces its own log"},
    {"mesh/num_threads", OWN_PARTITION},
    {"meshblock/*", OWN_PARTITION},
    {"loadbalancing/*", OWN_PARTITION},
    {"mesh/numlevel", "the mesh is not adaptive"},
    {"mesh/derefine_count", "Lodestone refines by its own criterion; see [amr]"},
    {"problem/thr", "Lodestone refines by its own criterion; see [amr]"},
    {"refinement*/*", "the mesh is not refined, or lacks this axis"},
    {"hydro/?floor", "Lodestone's floors are shares of the initial means; see scheme.floor"},
    {"hydro/eos_*", "it serves only a general equation of state"},
    {"turbulence/*", "nothing is driven"},
    {"orbital_advection/*", "the frame does not rotate"},
    {"problem/compute_error", "the generator's own measurements are not translated"},
    {"problem/*", "the initial state does not depend on it, with this problem and these options"},
    {"output*/*", "Lodestone's outputs have no such setting"},
};

static const char *reason_for(const struct athinput_key *key)
{
    if (key->is_replaced)
        return "a later value replaces it";
    if (key->is_used || key->reason)
        return key->is_used ? NULL : key->reason;
    for (int n = 0; n < COUNT_OF(REASONS); n++)
        if (fnmatch(REASONS[n].pattern, key->name, 0) == 0)
            return REASONS[n].reason;
    return "the import does not know this key, so check that the run can do without it";
}

/* Grouped by their reason. */
static void print_left_out(const struct athinput *input, FILE *stream)
{
    const char **reasons = allocate(input->keys.count + 1, sizeof *reasons);
    for (int64_t k = 0; k < input->keys.count; k++)
        reasons[k] = reason_for(&input->keys.items[k]);
    for (int64_t first = 0; first < input->keys.count; first++) {
        const char *reason = reasons[first];
        if (!reason)
            continue;
        draft_print_comment(stream, "Left out: %s", reason);
        for (int64_t k = first; k < input->keys.count; k++)
            if (reasons[k] && strcmp(reasons[k], reason) == 0) {
                draft_print_comment(stream, "    %.200s = %.400s", input->keys.items[k].name,
                                    input->keys.items[k].value);
                reasons[k] = NULL;
            }
    }
    free((void *)reasons);
}

static char *remarks_on(const struct translation *t, bool has_generator)
{
    const struct build *build = &t->build;
    struct text text;
    FILE *stream = text_open(&text);
    draft_print_comment(stream,
                        "Imported from %s, as for an Athena++ with%s%s %s --eos=%s "
                        "--nscalars=%d --coord=cartesian",
                        t->input.path, has_generator ? " its own, unchanged --prob=" : "",
                        has_generator ? build->generator : "", build->is_magnetic ? "-b" : "--no-b",
                        build->is_isothermal ? "isothermal" : "adiabatic", build->scalars);
    for (int64_t n = 0; n < t->draft.notes.count; n++)
        draft_print_comment(stream, "%s", t->draft.notes.items[n]);
    fputs("#\n", stream);
    print_left_out(&t->input, stream);
    return text_close(&text);
}

static void take_state(struct translation *t, const char *state)
{
    char *path = realpath(state, NULL);
    if (!path) {
        fail_on_file(t->input.error, "read", state);
        return;
    }
    const char *quote = strchr(path, '"') ? "'" : "\"";
    if (strpbrk(path, "\n\r") || strchr(path, *quote))
        fail(t->input.error, STATUS_BAD_INPUT,
             "the path of --state has a line end or both kinds of quote; rename it");
    draft_set(&t->draft, "problem.name", "arrays");
    draft_set(&t->draft, "problem.file", "%s%s%s", quote, path, quote);
    draft_note(&t->draft, "The state is that of the .athdf file, and the clock starts at 0. Any "
                          "source terms or other hooks of the generator are not translated.");
    free(path);
}

static bool translate(struct translation *t, const struct import_request *request)
{
    const struct error *error = t->input.error;
    if (!build_read(&t->build, &t->input, request->configure))
        return false;
    refuse_lacking_physics(t);
    const struct generator *generator = request->state ? NULL : generator_find(t);
    if (failed(error) ||
        !build_settle(&t->build, &t->input, generator ? generator->needs : (struct build_needs){0}))
        return false;
    translate_mesh(t, request->cells);
    translate_gas(t);
    if (failed(error))
        return false;
    translate_refinement(t);
    state_define_number(t, "gamma", t->gamma);
    if (generator)
        generator->translate(t);
    else if (request->state)
        take_state(t, request->state);
    if (!draft_has(&t->draft, "problem.name"))
        state_set(t, "rho", "1");
    draft_set_number(&t->draft, "time.end", t->end_time);
    translate_boundaries(t);
    translate_driving(t);
    translate_outputs(t);
    return !failed(error);
}

/* So that no file is written that a run would refuse. */
static void verify(const struct athinput *input, const char *text)
{
    struct config *config = allocate(1, sizeof *config);
    struct error fault = {0};
    if (!config_parse(config, "", text, strlen(text), (struct overrides){0}, &fault)) {
        const char *after_place = strstr(fault.message, ": ");
        athinput_refuse(input, NULL, "in its translation, %s",
                        after_place ? after_place + 2 : fault.message);
    }
    config_free(config);
    free(config);
}

bool import_athinput(const struct import_request *request, struct imported *result,
                     struct error *error)
{
    struct translation t = {.input = {.path = request->path, .error = error}};
    *result = (struct imported){0};
    athinput_read(&t.input);
    for (int n = 0; n < request->override_count; n++)
        athinput_override(&t.input, request->overrides[n]);
    if (!failed(error) && translate(&t, request)) {
        result->remarks = remarks_on(&t, !request->state);
        struct text text;
        FILE *stream = text_open(&text);
        fputs(result->remarks, stream);
        draft_print_sections(&t.draft, stream);
        result->text = text_close(&text);
        verify(&t.input, result->text);
    }
    for (int64_t d = 0; d < t.definitions.count; d++)
        free(t.definitions.items[d].formula);
    free(t.definitions.items);
    draft_free(&t.draft);
    athinput_free(&t.input);
    return !failed(error);
}
