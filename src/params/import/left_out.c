/* The keys that no step has translated: each is known to leave the physics alone, or is refused. */
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "src/params/import/steps.h"
#include "src/util/text.h"

/* Patterns of keys, with blanks between them. */
static const struct {
    const char *block, *keys, *reason;
} IDLE[] = {
    {"comment", "*", "a comment"},
    {"job", "problem_id", "results go to output.directory"},
    {"time",
     "cfl_number integrator xorder correct_ic correct_err ext_preserving floor_ppm_fast "
     "sts_integrator sts_max_dt_ratio",
     "Lodestone has its own scheme and step; see [scheme]"},
    {"time", "ncycle_out dt_diagnostics", "Lodestone paces its own log"},
    {"mesh", "num_threads", "Lodestone divides the work itself"},
    {"meshblock", "nx[123]", "Lodestone divides the work itself"},
    {"loadbalancing", "balancer interval tolerance", "Lodestone divides the work itself"},
    {"mesh", "numlevel", "the mesh is not adaptive"},
    {"mesh", "derefine_count", "Lodestone refines by its own criterion; see [amr]"},
    {"problem", "thr", "Lodestone refines by its own criterion; see [amr]"},
    {"refinement*", "level x[123]min x[123]max", "the mesh is not refined, or lacks this axis"},
    {"orbital_advection", "qshear shboxcoord", "the frame does not rotate"},
    {"problem", "qshear shboxcoord", "the frame does not rotate"},
    {"hydro", "eos_file_name eos_file_type eos_rho_unit eos_egas_unit",
     "it serves only a general equation of state"},
    {"problem", "grav_eps", "the mean density is taken off in a periodic box"},
    {"gravity",
     "mgmode threshold niteration omega fas np*smooth *_defect fill_ghost mporder *mporigin* "
     "nodipole",
     "Lodestone has its own solver; see [gravity]"},
    {"gravity", "[io]x[123]_bc", "there is no self-gravity"},
    {"units", "unit_system mass_cgs length_cgs time_cgs", "only chemistry uses these units"},
    {"problem", "compute_error", "the generator's own measurements are not translated"},
    {"output*",
     "id variable data_format dcycle next_time file_number ghost_zones xdmf mesh_data vmin vmax "
     "cartesian_vector orbital_system x[123]_slice x[123]_sum",
     "Lodestone's outputs have no such setting"},
};

static bool matches(const char *name, const char *block, const char *keys)
{
    for (int length = 0; *keys; keys += length + (keys[length] == ' ')) {
        length = (int)strcspn(keys, " ");
        if (fnmatch(key_name("%s/%.*s", block, length, keys).text, name, 0) == 0)
            return true;
    }
    return false;
}

/* NULL if nothing is known of the key. */
static const char *reason_for(const struct translation *t, const struct athinput_key *key)
{
    if (key->is_replaced)
        return key->reason ? key->reason : "a later value replaces it";
    if (key->reason)
        return key->reason;
    for (int n = 0; n < COUNT_OF(IDLE); n++)
        if (matches(key->name, IDLE[n].block, IDLE[n].keys))
            return IDLE[n].reason;
    if (!matches(key->name, "problem", t->generator_keys))
        return NULL;
    return t->state_file ? "the initial state comes from the file of --state"
                         : "the generator does not read it, with this variant and these options";
}

void refuse_unknown_keys(const struct translation *t)
{
    enum { ROOM = 500 };

    const struct athinput *input = &t->input;
    const struct athinput_key *first = NULL;
    struct text text;
    FILE *stream = text_open(&text);
    int count = 0, length = 0;
    for (const struct athinput_key *key = input->keys.items;
         key < input->keys.items + input->keys.count; key++) {
        if (key->is_used || reason_for(t, key))
            continue;
        first = count++ ? first : key;
        if (length < ROOM)
            length += fprintf(stream, " %.80s=", key->name);
    }
    char *removals = text_close(&text);
    if (first)
        athinput_refuse(input, first->name,
                        "the import does not know this key%s; check the spelling and the block. "
                        "If the run can do without %s, add%s",
                        count > 1 ? key_name(", nor %d more", count - 1).text : "",
                        count > 1 ? "them" : "it", removals);
    free(removals);
}

/* Grouped by their reason. */
void print_left_out(const struct translation *t, FILE *stream)
{
    const struct athinput *input = &t->input;
    const char **reasons = allocate(input->keys.count + 1, sizeof *reasons);
    for (int64_t k = 0; k < input->keys.count; k++)
        reasons[k] = input->keys.items[k].is_used ? NULL : reason_for(t, &input->keys.items[k]);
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
