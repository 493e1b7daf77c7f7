#include "kernels/diffusion/faces.h"

#include "kernels/diffusion/ambipolar.h"
#include "kernels/diffusion/flux.h"

/* What the boundaries of the box change. In each lane: how much of the jump the penalty and the
 * cells' gradients take, and how the gradients of the two sides count for the gas and for the
 * field. */
struct face_rules {
    vec penalty, lift;
    struct side_shares gas, field;
};

/* Beyond an open boundary lies the cell's own trace. */
ALWAYS_INLINE void drop_jumps(const struct scheme *scheme, const struct face_batch *faces,
                              const struct meeting *meeting, int rows)
{
    const vec_mask is_open = mask_from_bits(faces->on_boundary);
    const real inwards = face_side(faces->side) == LOW ? 0.5 : -0.5;
    for (int f = 0; f < scheme->basis.face_modes; f++)
        for (int n = 0; n < rows; n++) {
            vec *middle = &meeting->middle[f].row[n], *jump = &meeting->jump[f].row[n];
            *middle = vec_select(is_open, *middle + inwards * *jump, *middle);
            *jump = vec_select(is_open, vec_zero(), *jump);
        }
}

/* The gas on a plate takes the place of the ghost's derivative, which does not count there. */
static void meet_plate(const struct scheme *scheme, const struct face_batch *faces,
                       const struct gathered cells[2], const struct meeting *meeting, int rows)
{
    const vec_mask is_plate = mask_from_bits(faces->on_boundary);
    struct point middle[scheme->basis.face_modes], jump[scheme->basis.face_modes];
    struct gathered held[2] = {cells[LOW], cells[HIGH]};
    held[face_side(faces->side)] = meeting->sloped[face_side(faces->side)];
    shape_of(scheme)->face[faces->axis].meet(held, meeting->rows, rows, middle, jump);
    for (int f = 0; f < scheme->basis.face_modes; f++)
        for (int n = 0; n < rows; n++) {
            vec *own_middle = &meeting->middle[f].row[n], *own_jump = &meeting->jump[f].row[n];
            *own_middle = vec_select(is_plate, middle[f].row[n], *own_middle);
            *own_jump = vec_select(is_plate, jump[f].row[n], *own_jump);
        }
}

ALWAYS_INLINE void meet_side(const struct scheme *scheme, const struct face_batch *faces,
                             const struct gathered cells[2], const struct meeting *meeting,
                             int rows)
{
    if (faces->on_boundary && scheme->sides[faces->side] == FACE_IS_OPEN)
        drop_jumps(scheme, faces, meeting, rows);
    if (faces->on_boundary && scheme->sides[faces->side] == FACE_IS_PLATE)
        meet_plate(scheme, faces, cells, meeting, rows);
}

/* The lighter side's gradient counts for more, so that the flux has the harmonic mean of the
 * densities. The field's sides count alike.
 *
 * An open boundary has no gradient along its normal. A fixed one or a plate holds the ghost's
 * values, on the face itself. The problem's side may be either, so it only draws the gas towards
 * the ghost.
 */
ALWAYS_INLINE struct face_rules rules_of(const struct scheme *scheme,
                                         const struct face_batch *faces, const struct meeting *gas,
                                         vec volume)
{
    const vec half = vec_broadcast(0.5), bias = (real)-0.25 * gas->jump->row[RHO] * volume;
    struct face_rules rules = {
        vec_broadcast(1.0), half, {{half - bias, half + bias}, bias}, {{half, half}, vec_zero()}};
    const enum boundary_rule rule = scheme->sides[faces->side];
    if (!faces->on_boundary || rule <= FACE_IS_WALL)
        return rules;
    const vec_mask on_boundary = mask_from_bits(faces->on_boundary);
    const bool holds = rule == FACE_IS_FIXED || rule == FACE_IS_PLATE;
    rules.penalty = vec_select(on_boundary, vec_broadcast(2.0), rules.penalty);
    rules.lift = vec_select(on_boundary, vec_broadcast(holds), rules.lift);
    EACH (side, 2) {
        const vec share = vec_broadcast(holds && side != (int)face_side(faces->side));
        rules.gas.of_slope[side] = vec_select(on_boundary, share, rules.gas.of_slope[side]);
        rules.field.of_slope[side] = vec_select(on_boundary, share, half);
    }
    return rules;
}

/* A batch of faces with all that its rows share. */
struct crossing {
    const struct scheme *scheme;
    const struct face_batch *faces;
    const struct face_transforms *transforms;
    const struct meeting *gas;
    const struct face_rules *rules;
    struct gradients gradients;
    int modes; /* of a trace */
    vec volume, inverse_size;
};

/* The field's part in the energy's gradient must count as the field's own gradient does. */
ALWAYS_INLINE void join_gas(const struct crossing *c, const struct site *s, bool conducts)
{
    const struct gradients result = c->gradients;
    c->transforms->join(c->gas, &c->rules->gas, RHO, conducts ? SET_ROWS : MOM_Z + 1, &result);
    if (!HAS_FIELD)
        return;
    const struct vec3 b = point_state(c->gas->middle).b;
    struct point *normal = c->gradients.along[0];
    EACH_OF (s, f, conducts ? s->modes : 0)
        normal[f].row[ENERGY] -= dot(b, point_state(&normal[f]).b);
    c->transforms->join(c->gas, &c->rules->field, B_X, B_Z + 1, &result);
    EACH_OF (s, f, conducts ? s->modes : 0)
        normal[f].row[ENERGY] += dot(b, point_state(&normal[f]).b);
}

/* The lanes that a term's flux does not cross. A wall stops all but momentum, and a plate lets heat
 * through as well. For the penalty the ghost sees to that. */
ALWAYS_INLINE unsigned stopped_lanes(const struct crossing *c, enum diffusive_term term)
{
    const enum boundary_rule rule = c->scheme->sides[c->faces->side];
    return rule == FACE_IS_WALL || (rule == FACE_IS_PLATE && term != CONDUCTION)
               ? c->faces->on_boundary
               : 0;
}

ALWAYS_INLINE void stop_at_boundaries(const struct crossing *c, const struct site *s,
                                      enum diffusive_term term, struct point *flux)
{
    if (c->faces->on_boundary)
        EACH_OF (s, f, s->modes)
            flux[f].row[0] =
                vec_select(mask_from_bits(stopped_lanes(c, term)), vec_zero(), flux[f].row[0]);
}

/* A term's flux per unit of jump. */
ALWAYS_INLINE vec penalty_of(const struct crossing *c, enum diffusive_term term)
{
    return (real)-c->scheme->diffusion.penalty[term] * diffusivity(c->scheme, term) *
           (c->rules->penalty * c->inverse_size);
}

/* One row of a record. */
struct recorded {
    vec *flux, *lift;
};

ALWAYS_INLINE struct recorded recorded_at(const struct crossing *c, const struct site *s,
                                          vec *record, ptrdiff_t flux_row, ptrdiff_t row)
{
    return (struct recorded){record + flux_row * c->modes,
                             record + scheme_record_size(c->scheme) + (row - 1) * s->modes};
}

/* Only the lower modes have a flux from the gradient, and a lift. */
ALWAYS_INLINE void add_mode(const struct crossing *c, const struct site *s, struct recorded r,
                            int f, vec penalty, vec jump, const struct point *inner, int inner_row)
{
    if (f >= s->modes) {
        r.flux[f] += penalty;
        return;
    }
    r.flux[f] = r.flux[f] + penalty + c->inverse_size * inner[f].row[inner_row];
    r.lift[f] = c->rules->lift * jump;
}

/* Every jump is taken at constant density, since a change of that alone has no flux. */
ALWAYS_INLINE void record_gas(const struct crossing *c, const struct site *s, bool conducts,
                              const struct gas_fluxes *inner, vec *restrict record)
{
    const struct conserved mean = point_state(c->gas->middle);
    const vec v[3] = {mean.momentum.x * c->volume, mean.momentum.y * c->volume,
                      mean.momentum.z * c->volume};
    const vec b[3] = {mean.b.x, mean.b.y, mean.b.z};
    const vec carried = without_field(mean) * c->volume;
    const vec viscous = penalty_of(c, VISCOSITY), ohmic = penalty_of(c, RESISTIVITY),
              thermal = penalty_of(c, CONDUCTION);
    const struct point *jumps = c->gas->jump;
    struct recorded r[SET_ROWS];
    EACH (j, 3) {
        const ptrdiff_t row = c->gas->rows[MOM_X + j];
        r[MOM_X + j] = recorded_at(c, s, record, row, row);
        if (HAS_FIELD)
            r[B_X + j] = recorded_at(c, s, record, row + 3, row + 3);
    }
    if (HAS_ENERGY)
        r[ENERGY] = recorded_at(c, s, record, ENERGY, ENERGY);
    EACH_OF (s, f, c->modes) {
        const vec *jump = jumps[f].row, mass = jump[RHO];
        vec moving = -vec_zero(), magnetic = -vec_zero();
        EACH (j, 3) {
            const vec shear = jump[MOM_X + j] - v[j] * mass;
            add_mode(c, s, r[MOM_X + j], f, viscous * shear, shear, inner->carried,
                     row_of_stress(0, j));
            moving += v[j] * shear;
        }
        EACH (j, HAS_FIELD ? 3 : 0) {
            const vec bend = jump[B_X + j];
            add_mode(c, s, r[B_X + j], f, ohmic * bend, bend, inner->field,
                     row_of_field_flux(0, j));
            magnetic += b[j] * bend;
        }
        if (!HAS_ENERGY)
            continue;
        const vec work = HAS_FIELD ? viscous * moving + ohmic * magnetic : viscous * moving;
        const vec energy = conducts ? jump[ENERGY] - carried * mass : vec_zero();
        add_mode(c, s, r[ENERGY], f,
                 conducts ? work + thermal * (energy - moving - magnetic) : work, energy,
                 inner->carried, 0);
    }
}

ALWAYS_INLINE void diffuse_gas(const struct crossing *c, const struct site *s, bool conducts,
                               vec *record)
{
    struct point carried[s->modes], field[s->modes];
    const struct gas_fluxes inner = {carried, field};
    vec unused[HEATINGS];
    join_gas(c, s, conducts);
    vec resistivity = diffusivity(c->scheme, RESISTIVITY);
    if (c->faces->on_boundary)
        resistivity =
            vec_select(mask_from_bits(stopped_lanes(c, RESISTIVITY)), vec_zero(), resistivity);
    find_gas_fluxes(c->scheme, s, conducts, &c->gradients, c->volume, resistivity, &inner, unused);
    if (HAS_ENERGY)
        stop_at_boundaries(c, s, CONDUCTION, carried);
    record_gas(c, s, conducts, &inner, record);
}

ALWAYS_INLINE void diffuse_scalar(const struct crossing *c, const struct site *s,
                                  const struct gathered cells[2], int number, vec *record)
{
    const struct scheme *scheme = c->scheme;
    const enum diffusive_term term = term_of_carried_row(scheme, number);
    const int row = scheme_gas_rows(scheme) + number;
    struct point middle[c->modes], jump[c->modes], room[MAX_DIMENSIONS * s->modes];
    const struct meeting meeting = {c->gas->sloped, &row, middle, jump};
    const struct gradients scalar = gradients_in(scheme, s, middle, room);
    c->transforms->meet(cells, &row, 1, middle, jump);
    meet_side(scheme, c->faces, cells, &meeting, 1);
    c->transforms->join(&meeting, &c->rules->gas, 0, 1, &scalar);
    find_scalar_flux(scheme, s, term, &c->gradients, c->volume, &scalar);
    stop_at_boundaries(c, s, term, room);
    const struct recorded r = recorded_at(c, s, record, scheme_flux_rows(scheme) + number, row);
    const vec penalty = penalty_of(c, term), share = middle->row[0] * c->volume;
    EACH_OF (s, f, c->modes) {
        const vec step = jump[f].row[0] - share * c->gas->jump[f].row[RHO];
        add_mode(c, s, r, f, penalty * step, step, room, 0);
    }
}

ALWAYS_INLINE void diffuse_rows(const struct scheme *scheme, int dimensions,
                                const struct face_batch *faces, const struct gathered cells[2],
                                const struct meeting *gas, vec *record)
{
    const struct site site = site_of(scheme, dimensions, false);
    const vec volume = 1.0 / gas->middle->row[RHO];
    const struct face_rules rules = rules_of(scheme, faces, gas, volume);
    struct point room[MAX_DIMENSIONS * site.modes];
    const struct crossing c = {scheme,
                               faces,
                               &shape_of(scheme)->face[faces->axis],
                               gas,
                               &rules,
                               gradients_in(scheme, &site, gas->middle, room),
                               dimensions > 0 ? MODE_COUNT(dimensions - 1, 3)
                                              : scheme->basis.face_modes,
                               volume,
                               vec_load(faces->inverse_size, 1.0 / units_of(scheme).length)};
    if (conducts_total_energy(scheme)) {
        diffuse_gas(&c, &site, true, record);
    } else if (has_dissipation(scheme)) {
        diffuse_gas(&c, &site, false, record);
    } else {
        const struct gradients of_mass = c.gradients;
        c.transforms->join(gas, &rules.gas, RHO, RHO + 1, &of_mass);
    }
    for (int n = 0; n < scheme_carried_rows(scheme); n++)
        if (carried_row_diffuses(scheme, n))
            diffuse_scalar(&c, &site, cells, n, record);
}

/* Ambipolar diffusion takes its own gradients, since alone it needs none of the other terms. */
__attribute__((noinline)) static void drift_across(const struct scheme *scheme,
                                                   const struct face_batch *faces,
                                                   const struct meeting *gas, vec *record)
{
    const struct site site = site_of(scheme, 0, false);
    const struct face_rules rules = rules_of(scheme, faces, gas, 1.0 / gas->middle->row[RHO]);
    struct point room[MAX_DIMENSIONS * site.modes];
    const struct ambipolar_face face = {
        gas, gradients_in(scheme, &site, gas->middle, room),
        vec_load(faces->inverse_size, 1.0 / units_of(scheme).length), rules.penalty,
        stopped_lanes(&(struct crossing){.scheme = scheme, .faces = faces}, RESISTIVITY)};
    const struct face_transforms *transforms = &shape_of(scheme)->face[faces->axis];
    transforms->join(gas, &rules.gas, RHO, RHO + 1, &face.gradients);
    transforms->join(gas, &rules.field, B_X, B_Z + 1, &face.gradients);
    ambipolar_across(scheme, &face, record);
    if (has_dissipation(scheme) || conducts_total_energy(scheme))
        return;
    vec *lifts = record + scheme_record_size(scheme); /* no other term has made them */
    for (int n = MOM_X; n <= B_Z; n++)
        for (int f = 0; f < site.modes; f++)
            lifts[(gas->rows[n] - 1) * site.modes + f] =
                n < B_X ? vec_zero() : rules.lift * gas->jump[f].row[n];
}

void diffuse_across(const struct scheme *scheme, const struct face_batch *faces,
                    const struct gathered cells[2], const struct meeting *gas, vec *record)
{
    meet_side(scheme, faces, cells, gas, SET_ROWS);
    if (unrolled_dimensions(scheme) == 3)
        diffuse_rows(scheme, 3, faces, cells, gas, record);
    else if (unrolled_dimensions(scheme) == 2)
        diffuse_rows(scheme, 2, faces, cells, gas, record);
    else
        diffuse_rows(scheme, 0, faces, cells, gas, record);
    if (has_ambipolar(scheme))
        drift_across(scheme, faces, gas, record);
}
