#include "src/params/import/import.h"

#include <stdlib.h>
#include <string.h>

#include "src/params/import/generators/generators.h"
#include "src/params/import/generators/state.h"
#include "src/params/import/parts/release.h"
#include "src/params/import/steps.h"
#include "src/util/files/files.h"
#include "src/util/text.h"

static char *remarks_on(const struct translation *t)
{
    const bool has_generator = !t->state_file;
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
    print_left_out(t, stream);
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

/* All that the first look at the state needs. */
static void translate_set_up(struct translation *t, const struct import_request *request)
{
    const struct error *error = t->input.error;
    if (failed(error) || !build_read(&t->build, &t->input, request->configure))
        return;
    t->releases = release_candidates(&t->input, request->release, t->build.generator);
    t->generator_keys = generator_keys(t->build.generator);
    refuse_lacking_physics(t);
    const struct generator *generator = request->state ? NULL : generator_find(t);
    if (failed(error) ||
        !build_settle(&t->build, &t->input, generator ? generator->needs : (struct build_needs){0}))
        return;
    translate_mesh(t, request->cells);
    translate_gas(t);
    if (failed(error))
        return;
    translate_refinement(t);
    state_define_number(t, "gamma", t->gamma);
    if (generator)
        generator->translate(t);
    else if (request->state)
        take_state(t, request->state);
    if (!draft_has(&t->draft, "problem.name"))
        state_set(t, "rho", "1");
    draft_set_number(&t->draft, "time.end", t->end_time);
    translate_self_gravity(t);
    translate_boundaries(t);
    translate_outputs(t);
}

static bool translate(struct translation *t, const struct import_request *request)
{
    translate_set_up(t, request);
    if (!trial_look(t))
        return false;
    refuse_threaded_mirrors(t);
    refuse_high_floors(t);
    translate_driving(t);
    refuse_unknown_keys(t);
    return trial_verify(t);
}

bool import_athinput(const struct import_request *request, struct imported *result,
                     struct error *error)
{
    struct translation t = {.input = {.path = request->path, .error = error},
                            .state_file = request->state};
    *result = (struct imported){0};
    athinput_read(&t.input);
    for (int n = 0; n < request->override_count; n++)
        athinput_override(&t.input, request->overrides[n]);
    if (translate(&t, request)) {
        char *remarks = remarks_on(&t);
        struct text text;
        FILE *stream = text_open(&text);
        fputs(remarks, stream);
        draft_print_sections(&t.draft, stream);
        *result = (struct imported){text_close(&text), remarks, t.plugin, t.plugin_name};
    }
    for (int64_t d = 0; d < t.definitions.count; d++)
        free(t.definitions.items[d].formula);
    free(t.definitions.items);
    draft_free(&t.draft);
    athinput_free(&t.input);
    return !failed(error);
}
