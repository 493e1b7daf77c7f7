/* The <output> blocks. The best of each kind gets the stream of [output], and further slices get
 * streams of their own. */
#include <stdlib.h>
#include <string.h>

#include "src/params/config.h"
#include "src/params/import/steps.h"

enum stream { HISTORY, SNAPSHOTS, GRIDS, STREAMS };

struct output {
    struct key_name block;
    enum stream stream;
    double interval;
    bool is_sliced;
    const char *obstacle; /* NULL if it can be translated */
};

static struct key_name member(const struct output *output, const char *key)
{
    return key_name("%.80s/%s", output->block.text, key);
}

static struct key_name member_along(const struct output *output, int axis, const char *ending)
{
    return member(output, key_name("x%d_%s", axis + 1, ending).text);
}

static struct output read_output(struct translation *t, struct key_name block)
{
    struct athinput *input = &t->input;
    struct output output = {.block = block};
    const char *type = athinput_text(input, member(&output, "file_type").text, NULL);
    output.stream = strcmp(type, "hst") == 0   ? HISTORY
                    : strcmp(type, "rst") == 0 ? SNAPSHOTS
                                               : GRIDS;
    output.interval = athinput_number_or(input, member(&output, "dt").text, 0.0);
    if (output.stream == GRIDS && strcmp(type, "vtk") != 0 && strcmp(type, "tab") != 0 &&
        strcmp(type, "hdf5") != 0 && strcmp(type, "ath5") != 0)
        output.obstacle = "Lodestone has no such type of output";
    if (output.interval <= 0.0)
        output.obstacle = "it has no positive dt, and Lodestone's outputs go by time";
    for (int axis = 0; output.stream == GRIDS && axis < t->dimensions; axis++) {
        output.is_sliced |= athinput_find(input, member_along(&output, axis, "slice").text) != NULL;
        if (athinput_switch(input, member_along(&output, axis, "sum").text))
            output.obstacle = "sums along an axis are not translated";
    }
    return output;
}

/* The whole box comes before a slice, and then the more frequent. */
static bool is_better(const struct output *output, const struct output *other)
{
    return output->is_sliced != other->is_sliced ? other->is_sliced
                                                 : output->interval < other->interval;
}

static void leave_out_block(struct translation *t, const struct output *output, const char *reason)
{
    const struct key_name prefix = member(output, "");
    for (int64_t k = 0; k < t->input.keys.count; k++)
        if (strncmp(t->input.keys.items[k].name, prefix.text, strlen(prefix.text)) == 0)
            athinput_leave_out(&t->input, t->input.keys.items[k].name, reason);
}

static void translate_grid(struct translation *t, const struct output *output, bool is_named)
{
    const struct key_name start =
        is_named ? key_name("grid.%.20s.", output->block.text) : key_name("output.grid_");
    draft_set_number(&t->draft, key_name("%.40sinterval", start.text).text, output->interval);
    struct athinput *input = &t->input;
    double lower[3], upper[3], cells[3];
    for (int axis = 0; axis < 3; axis++) {
        const struct key_name slice = member_along(output, axis, "slice");
        lower[axis] = athinput_number_or(input, slice.text, t->lower[axis]);
        upper[axis] = athinput_number_or(input, slice.text, t->upper[axis]);
        cells[axis] = lower[axis] == upper[axis] ? 1.0 : t->their_cells[axis];
        if (axis >= t->dimensions)
            athinput_leave_out(input, slice.text, "the mesh lacks this axis");
    }
    if (!t->is_refined)
        draft_set_numbers(&t->draft, key_name("%.40scells", start.text).text, t->dimensions, cells);
    if (output->is_sliced) {
        draft_set_numbers(&t->draft, key_name("%.40slower", start.text).text, t->dimensions, lower);
        draft_set_numbers(&t->draft, key_name("%.40supper", start.text).text, t->dimensions, upper);
    }
    const struct key_name format = member(output, "data_format");
    const char *precision = athinput_text(input, format.text, "");
    if (strcmp(precision, "float64") == 0 || strcmp(precision, "double") == 0)
        draft_set(&t->draft, key_name("%.40sprecision", start.text).text, "double");
    else
        athinput_leave_out(input, format.text, "output.grid_precision is single or double");
    const struct key_name variable = member(output, "variable");
    if (strcmp(athinput_text(input, variable.text, "prim"), "prim") != 0)
        athinput_leave_out(input, variable.text, "a grid holds all the primitive variables");
    draft_note(&t->draft, "<%s> becomes %s_*.athdf with XDMF files, %s.", output->block.text,
               is_named ? output->block.text : "grid",
               t->is_refined ? "on one regular grid" : "sampled on Athena++'s own cells");
}

/* Athena++'s own blocks are called output1, output2 and so on. */
static bool can_name_stream(const struct output *output)
{
    const char *number = output->block.text + strlen("output");
    return strlen(number) < 10 && number[strspn(number, "0123456789")] == '\0';
}

void translate_outputs(struct translation *t)
{
    LIST_OF(struct output) outputs = {0};
    int64_t best[STREAMS] = {-1, -1, -1};
    for (int64_t k = 0; k < t->input.keys.count && !failed(t->input.error); k++) {
        const struct athinput_key *key = &t->input.keys.items[k];
        if (key->is_replaced || strncmp(key->name, "output", strlen("output")) != 0 ||
            strcmp(strchr(key->name, '/'), "/file_type") != 0)
            continue;
        const struct output output =
            read_output(t, key_name("%.*s", (int)strcspn(key->name, "/"), key->name));
        int64_t *holder = &best[output.stream];
        if (!output.obstacle && (*holder < 0 || is_better(&output, &outputs.items[*holder])))
            *holder = outputs.count;
        *LIST_APPEND(outputs) = output;
    }
    for (int64_t n = 0, named = 0; n < outputs.count; n++) {
        const struct output *output = &outputs.items[n];
        const bool is_best = n == best[output->stream];
        if (output->obstacle)
            leave_out_block(t, output, output->obstacle);
        else if (is_best && output->stream == GRIDS)
            translate_grid(t, output, false);
        else if (is_best)
            draft_set_number(&t->draft,
                             output->stream == HISTORY ? "output.history_interval"
                                                       : "output.snapshot_interval",
                             output->interval);
        else if (output->stream == GRIDS && output->is_sliced && can_name_stream(output) &&
                 named++ < MAX_NAMED_GRIDS)
            translate_grid(t, output, true);
        else
            leave_out_block(t, output, "another block has Lodestone's output of this kind");
    }
    free(outputs.items);
}
