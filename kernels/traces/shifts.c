#include "kernels/traces/shifts.h"

#include "kernels/equations/guard.h"

/* Adding 0 to -0 would let a lane tell whether another one has a shift. */
ALWAYS_INLINE void add_unless_zero(vec *sum, vec change)
{
    *sum = vec_select(vec_less(vec_zero(), vec_abs(change)), *sum + change, *sum);
}

static struct primitive mean_of_side(const struct scheme *scheme, const struct meeting *meeting,
                                     real towards)
{
    struct point trace;
#pragma GCC unroll 8
    for (int row = RHO; row < SET_ROWS; row++)
        trace.row[row] = meeting->middle->row[row] + towards * meeting->jump->row[row];
    return primitive_from(point_state(&trace), eos_of(scheme));
}

/* The mass that it adds moves with the gas. */
ALWAYS_INLINE void find_change(const vec *mode, const int *rows, vec share, struct vec3 v,
                               struct point *change)
{
    struct conserved u = {.rho = share * mode[RHO]};
    u.momentum = scaled(u.rho, v);
    if (HAS_FIELD)
        u.b = scaled(share,
                     (struct vec3){mode[rows[B_X] - 3], mode[rows[B_Y] - 3], mode[rows[B_Z] - 3]});
    if (HAS_ENERGY)
        u.energy = share * mode[ENERGY - 3] + 0.5 * dot(v, u.momentum);
    conserved_store(change, u);
}

void shifts_add_to_meeting(const struct scheme *scheme, const struct correction shifts[2],
                           const struct meeting *meeting, struct point *changes)
{
    const ptrdiff_t face_modes = scheme->basis.face_modes;
    for (int side = LOW; side <= HIGH; side++) {
        if (!shifts[side].modes)
            continue;
        const struct primitive w = mean_of_side(scheme, meeting, (real)(side == LOW ? -0.5 : 0.5));
        const vec share = guarded_share(&shifts[side], w);
        const vec *mode = (const vec *)shifts[side].numbers + GUARDS;
        for (uint64_t left = shifts[side].modes; left; left &= left - 1, mode += SET_ROWS - 3)
            find_change(mode, meeting->rows, share, w.v,
                        &changes[side * face_modes + __builtin_ctzll(left)]);
    }
    for (int side = LOW; side <= HIGH; side++)
        for (uint64_t left = shifts[side].modes; left; left &= left - 1) {
            const int f = __builtin_ctzll(left);
            const vec *change = changes[side * face_modes + f].row;
#pragma GCC unroll 8
            for (int row = RHO; row < SET_ROWS; row++) {
                add_unless_zero(&meeting->middle[f].row[row], 0.5 * change[row]);
                add_unless_zero(&meeting->jump[f].row[row],
                                side == LOW ? -change[row] : change[row]);
            }
        }
}

/* One face mode of a trace, whose scalars keep their shares and whose heat follows its energy. */
static void change_trace(const struct scheme *scheme, int axis, const vec *means,
                         const struct point *change, vec *mode)
{
    const ptrdiff_t modes = scheme->basis.modes, face_modes = scheme->basis.face_modes;
    for (int row = RHO; row < SET_ROWS; row++)
        add_unless_zero(&mode[ROWS_ALONG[axis][row] * modes], change->row[row]);
    for (ptrdiff_t row = scheme_gas_rows(scheme); row < scheme_scalars_end(scheme); row++)
        add_unless_zero(&mode[row * modes],
                        change->row[RHO] * means[row * face_modes] / means[RHO]);
    if (!scheme->has_dual_energy)
        return;
    const struct vec_eos eos = eos_of(scheme);
    const struct primitive w =
        primitive_along(primitive_from(conserved_load(means, face_modes), eos), axis);
    add_unless_zero(&mode[scheme_dual_row(scheme, DUAL_THERMAL) * modes],
                    thermal_energy(gas_pressure_change(w, point_state(change), eos), eos));
}

/* They hold just their traces, like ghosts, so that a ghost and its cell round alike. */
void shifts_add_to_cells(const struct scheme *scheme, int axis, const struct correction shifts[2],
                         const struct point *changes, const struct gathered cells[2], vec *room,
                         struct gathered shifted[2])
{
    const struct basis *basis = &scheme->basis;
    const ptrdiff_t size = scheme_cell_size(scheme), face_modes = basis->face_modes;
    const int *flat_mode = basis->flat_mode[axis];
    for (int side = LOW; side <= HIGH; side++) {
        shifted[side] = cells[side];
        if (!shifts[side].modes)
            continue;
        vec trace[scheme_trace_size(scheme)], *flat = room + side * size;
        shape_of(scheme)->face[axis].trace(&cells[side], side == LOW ? HIGH : LOW,
                                           scheme->variables, trace);
        for (ptrdiff_t w = 0; w < size; w++)
            flat[w] = vec_zero();
        for (ptrdiff_t row = 0; row < scheme->variables; row++)
            for (ptrdiff_t f = 0; f < face_modes; f++)
                flat[row * basis->modes + flat_mode[f]] = trace[row * face_modes + f];
        for (uint64_t left = shifts[side].modes; left; left &= left - 1) {
            const int f = __builtin_ctzll(left);
            change_trace(scheme, axis, trace, &changes[side * face_modes + f], flat + flat_mode[f]);
        }
        shifted[side] = gathered_whole(flat);
    }
}
