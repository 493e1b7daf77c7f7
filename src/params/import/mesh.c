/* The box, the resolution and the refinement. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "src/params/import/steps.h"

/* At order 3. docs/performance.md has the measurements. */
#define THEIR_CELLS_PER_CELL 2.0

/* A side may move by this fraction of its length, since users round lengths such as 1/3. */
#define SIDE_TOLERANCE 1e-5

static void read_axis(struct translation *t, int axis)
{
    struct athinput *input = &t->input;
    const struct key_name count = key_name("mesh/nx%d", axis + 1);
    const struct key_name upper = key_name("mesh/x%dmax", axis + 1);
    const struct key_name ratio = key_name("mesh/x%drat", axis + 1);
    t->their_cells[axis] = athinput_whole(input, count.text);
    t->lower[axis] = athinput_number(input, key_name("mesh/x%dmin", axis + 1).text);
    t->upper[axis] = athinput_number(input, upper.text);
    if (t->their_cells[axis] < (axis == 0 ? 2 : 1))
        athinput_refuse(input, count.text, "there are too few cells");
    if (!(translation_boundary(t, axis) > 1e-90 && translation_boundary(t, axis) < 1e90))
        athinput_refuse(input, upper.text, "it must lie above x%dmin, by 1e-90 to 1e90", axis + 1);
    if (t->their_cells[axis] > 1 && t->dimensions++ != axis)
        athinput_refuse(input, count.text, "a mesh in two dimensions must lie along x1 and x2");
    if (athinput_number_or(input, ratio.text, 1.0) != 1.0 && t->their_cells[axis] > 1)
        athinput_refuse(input, ratio.text, "Lodestone's cells are equal cubes, never stretched");
}

/* Whether whole numbers of cubes fill the box, with `count` of them along x. */
static bool fill_box(const struct translation *t, double count, double cells[3])
{
    bool fits = true;
    for (int axis = 0; axis < t->dimensions; axis++) {
        const double exact = count * translation_boundary(t, axis) / translation_boundary(t, 0);
        cells[axis] = round(exact);
        fits = fits && fabs(cells[axis] - exact) <= SIDE_TOLERANCE * exact;
    }
    return fits;
}

static struct key_name shape_text(const struct translation *t, const double cells[3])
{
    struct key_name text = key_name("%.0f", cells[0]);
    for (int axis = 1; axis < t->dimensions; axis++)
        text = key_name("%.80s x %.0f", text.text, cells[axis]);
    return text;
}

static void choose_cells(struct translation *t, double cells[3])
{
    double finest = INFINITY, coarsest = 0.0;
    for (int axis = 0; axis < t->dimensions; axis++) {
        finest = fmin(finest, translation_their_cell(t, axis));
        coarsest = fmax(coarsest, translation_their_cell(t, axis));
    }
    const double wanted = translation_boundary(t, 0) / finest / THEIR_CELLS_PER_CELL;
    const int64_t least = (int64_t)fmin(ceil(wanted * (1.0 - SIDE_TOLERANCE)), 0x1p30);
    int64_t count = least;
    while (count <= 4 * least && !fill_box(t, (double)count, cells))
        count++;
    if (count > 4 * least) {
        athinput_refuse(&t->input, NULL,
                        "Lodestone's cells are cubes, and none near Athena++'s size fill this box; "
                        "give its sides a simple ratio, or try --cells=N");
        return;
    }
    draft_note(&t->draft,
               "Resolution: %s cells of order 3, for Athena++'s %s. Half as many along each axis "
               "came near its accuracy or beat it in the benchmarks of docs/performance.md.%s%s "
               "--cells=N sets another count along x.",
               shape_text(t, cells).text, shape_text(t, t->their_cells).text,
               coarsest > finest * (1.0 + SIDE_TOLERANCE)
                   ? " Its cells are not cubes, so their shortest side counts."
                   : "",
               count > least ? " There are more, so that whole cubes fill the box." : "");
}

/* The longest side stays. The others keep an end at 0, or else their middle. */
static void fit_box(struct translation *t, const double cells[3])
{
    int longest = 0;
    for (int axis = 1; axis < t->dimensions; axis++)
        longest = cells[axis] > cells[longest] ? axis : longest;
    t->cell_size = translation_boundary(t, longest) / cells[longest];
    for (int axis = 0; axis < t->dimensions; axis++) {
        const double side = translation_boundary(t, axis),
                     excess = cells[axis] * t->cell_size - side;
        if (fabs(excess) <= 1e-12 * side)
            continue;
        t->lower[axis] -= t->lower[axis] == 0.0 ? 0.0 : 0.5 * excess;
        t->upper[axis] = t->lower[axis] + cells[axis] * t->cell_size;
        draft_note(&t->draft, "The side along %c is changed by %.1e of its length, to hold cubes.",
                   'x' + axis, excess / side);
    }
}

void translate_mesh(struct translation *t, int cells_along_x)
{
    for (int axis = 0; axis < 3; axis++)
        read_axis(t, axis);
    if (failed(t->input.error))
        return;
    double cells[3] = {0};
    if (cells_along_x == 0)
        choose_cells(t, cells);
    else if (fill_box(t, cells_along_x, cells))
        draft_note(&t->draft, "Resolution: %s cells of order 3 by --cells, for Athena++'s %s.",
                   shape_text(t, cells).text, shape_text(t, t->their_cells).text);
    else
        athinput_refuse(&t->input, NULL, "with --cells=%d along x, whole cubes do not fill the box",
                        cells_along_x);
    if (failed(t->input.error))
        return;
    fit_box(t, cells);
    draft_set_numbers(&t->draft, "mesh.cells", t->dimensions, cells);
    draft_set_numbers(&t->draft, "mesh.lower", t->dimensions, t->lower);
    draft_set_numbers(&t->draft, "mesh.upper", t->dimensions, t->upper);
}

/* Pins the box round all regions, and returns their highest level. */
static int translate_regions(struct translation *t)
{
    struct athinput *input = &t->input;
    double lower[3] = {INFINITY, INFINITY, INFINITY}, upper[3] = {-INFINITY, -INFINITY, -INFINITY};
    int regions = 0, level = 0;
    for (int64_t k = 0; k < input->keys.count; k++) {
        const char *name = input->keys.items[k].name;
        if (input->keys.items[k].is_replaced ||
            strncmp(name, "refinement", strlen("refinement")) != 0)
            continue;
        const int length = (int)strcspn(name, "/");
        const struct key_name level_key = key_name("%.*s/level", length, name);
        const struct athinput_key *seen = athinput_find(input, level_key.text);
        if (seen && seen->is_used)
            continue;
        regions++;
        level = (int)fmax(level, athinput_whole(input, level_key.text));
        for (int a = 0; a < 3 && a < t->dimensions; a++) {
            lower[a] =
                fmin(lower[a],
                     athinput_number(input, key_name("%.*s/x%dmin", length, name, a + 1).text));
            upper[a] =
                fmax(upper[a],
                     athinput_number(input, key_name("%.*s/x%dmax", length, name, a + 1).text));
        }
    }
    if (level == 0)
        return 0;
    draft_set_numbers(&t->draft, "amr.box_lower", t->dimensions, lower);
    draft_set_numbers(&t->draft, "amr.box_upper", t->dimensions, upper);
    draft_set_number(&t->draft, "amr.box_level", level);
    draft_note(&t->draft, "Only the cells that reach into the refined box are split, not whole "
                          "mesh blocks.");
    if (regions > 1)
        draft_note(&t->draft,
                   "Lodestone pins one box. It encloses all %d refined regions, at their highest "
                   "level, which may cost much more.",
                   regions);
    return level;
}

void translate_refinement(struct translation *t)
{
    struct athinput *input = &t->input;
    const char *kind = athinput_text(input, "mesh/refinement", "none");
    const bool is_adaptive = strcmp(kind, "adaptive") == 0;
    if (!is_adaptive && strcmp(kind, "static") != 0) {
        if (strcmp(kind, "none") != 0)
            athinput_leave_out(input, "mesh/refinement",
                               "Athena++ refines only for \"static\" or \"adaptive\"");
        return;
    }
    const int pinned = translate_regions(t);
    const int levels = is_adaptive ? athinput_whole_or(input, "mesh/numlevel", 1) - 1 : pinned;
    t->is_refined = levels > 0 || pinned > 0;
    if (!t->is_refined)
        return;
    t->adaptive_levels = is_adaptive ? levels : 0;
    draft_set_number(&t->draft, "amr.levels", levels);
    if (is_adaptive)
        draft_note(&t->draft, "Cells are refined where they are not smooth, by amr.threshold and "
                              "amr.fields. The generator's own criterion is not translated.");
    else
        draft_set(&t->draft, "amr.threshold", "none");
}
