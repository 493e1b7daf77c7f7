/* The boundaries. */
#include <string.h>

#include "src/params/import/steps.h"

/* Athena++ has no such names, so whoever writes one has chosen Lodestone's boundary. */
#define OUR_KINDS "reflect wall plate diode fixed"

static const char *boundary_of(struct translation *t, int face)
{
    const struct key_name name = boundary_key(face);
    if (face >= 2 * t->dimensions) {
        athinput_leave_out(&t->input, name.text, "the mesh lacks this axis");
        return "";
    }
    const char *kind = athinput_text(&t->input, name.text, NULL);
    if (word_is_among(kind, "periodic outflow " OUR_KINDS))
        return kind;
    if (strcmp(kind, "reflecting") == 0)
        return "reflect";
    if (strcmp(kind, "user") != 0) {
        athinput_refuse(&t->input, name.text,
                        "only periodic, outflow and reflecting boundaries are translated");
    } else if (t->own_side[face]) {
        draft_note(&t->draft, "The generator's own boundary %s becomes %s.", name.text,
                   t->own_side[face]);
        return t->own_side[face];
    } else {
        athinput_refuse(&t->input, name.text,
                        "this boundary is C++ in the generator; choose another, as in %s=outflow, "
                        "or write a plug-in",
                        name.text);
    }
    return "";
}

void translate_boundaries(struct translation *t)
{
    const char *kind[6];
    bool are_alike = true, copies = false;
    for (int face = 0; face < 6; face++) {
        kind[face] = boundary_of(t, face);
        are_alike = are_alike && (!*kind[face] || strcmp(kind[face], kind[0]) == 0);
        copies = copies || word_is_among(kind[face], "outflow problem");
    }
    if (are_alike)
        draft_set(&t->draft, "mesh.boundary", "%s", kind[0]);
    for (int face = 0; face < 6; face++)
        if (!are_alike && *kind[face])
            draft_set(
                &t->draft,
                key_name("mesh.boundary_%c_%s", 'x' + face / 2, face % 2 ? "high" : "low").text,
                "%s", kind[face]);
    if (!copies)
        return;
    draft_set(&t->draft, "scheme.outflow", "copy");
    draft_note(&t->draft, "Open sides copy the gas inside, as Athena++'s do. Without "
                          "scheme.outflow they would remember the gas beyond them.");
}

/* There Athena++ stops the normal flow, and copies the tangential flow and field. */
void refuse_threaded_mirrors(struct translation *t)
{
    for (int face = 0; face < 2 * t->dimensions; face++) {
        const struct key_name name = boundary_key(face);
        if (t->look.is_threaded[face] &&
            strcmp(athinput_text(&t->input, name.text, ""), "reflecting") == 0)
            athinput_refuse(&t->input, name.text,
                            "a field threads this side, where Athena++ lets field lines slip and "
                            "no boundary of Lodestone's does; choose %s=wall to tie them, or "
                            "%s=reflect for a plane of symmetry",
                            name.text, name.text);
    }
}
