/* Tables that describe the modal basis of one dimension and order. */
#pragma once

#include "kernels/basis/legendre.h"

enum {
    MAX_DIMENSIONS = 3,
    MAX_FACES = 2 * MAX_DIMENSIONS,
    MAX_SUBFACES = 4,
    MAX_MODES = MODE_COUNT(3, MAX_ORDER),
    MAX_FACE_MODES = MODE_COUNT(2, MAX_ORDER),
    MAX_DIVERGENCE_MODES = MODE_COUNT(3, MAX_ORDER - 1),
    MAX_FACE_POINTS = MAX_ORDER * MAX_ORDER,
    MAX_POINTS = MAX_ORDER * MAX_FACE_POINTS,
    MAX_CHILDREN = 8,
    MAX_TRANSFER_TERMS = 462,  /* pairs of modes, one within the other: 11 choose 6 */
    MAX_SMOOTHNESS_TERMS = 46, /* pairs that differ by an even degree along one axis */
    MAX_ROW_TERMS = 30, /* a row couples one parity class, of at most ten modes, per component */
};

enum side { LOW, HIGH };

/* Faces are numbered x low, x high, y low, ... */
static inline int face_number(int axis, enum side side)
{
    return 2 * axis + (int)side;
}

static inline int face_axis(int face)
{
    return face / 2;
}

static inline enum side face_side(int face)
{
    return face % 2 ? HIGH : LOW;
}

static inline int face_opposite(int face)
{
    return face ^ 1;
}

/* The first (0) or second (1) axis along a face, in rising order. */
static inline int tangent_axis(int axis, int which)
{
    return which < axis ? which : which + 1;
}

/* A linear form on the field's coefficients, which are indexed component * modes + mode. */
struct sparse_row {
    int terms;
    int index[MAX_ROW_TERMS];
    double value[MAX_ROW_TERMS];
};

/* One mode of a parent's share in one mode of the child that is high along every axis. */
struct transfer_term {
    int child_mode, parent_mode;
    int odd_axes; /* a bit for each axis along which the low half has the opposite sign */
    double value;
};

static inline double transfer_factor(struct transfer_term term, int child)
{
    return __builtin_parity((unsigned)(term.odd_axes & ~child)) ? -term.value : term.value;
}

/* One product of two coefficients in the smoothness indicator. */
struct smoothness_term {
    int first, second;
    double value;
};

struct basis {
    int dimensions, order;
    int modes, face_modes, divergence_modes;
    int face_slope_modes;                /* those of a face below the highest degree */
    int points, face_points;             /* Gauss points, x fastest */
    int slope_points, face_slope_points; /* those of the order below, for gradients */
    int used_points;                     /* of the cell and of all its faces */
    int subfaces;                        /* finer faces that cover one face */

    int degree[MAX_MODES][MAX_DIMENSIONS];
    double peak[MAX_MODES]; /* largest |value| of a mode in the cell */
    double point_weight[MAX_POINTS], slope_point_weight[MAX_POINTS];

    /* The cell's mode that is constant along `axis` and equals a given mode on the face. */
    int flat_mode[MAX_DIMENSIONS][MAX_FACE_MODES];
    int sloped_mode[MAX_DIMENSIONS][MAX_FACE_MODES]; /* the same, but linear along it */

    int axial_mode[MAX_DIMENSIONS][MAX_ORDER]; /* that has a degree along one axis, and no other */

    /* [subface][its mode][the whole face's mode]; zero below the diagonal. */
    double subface[MAX_SUBFACES][MAX_FACE_MODES][MAX_FACE_MODES];

    /* The modes of div B per unit reference length, and an orthonormal basis of their span. */
    struct sparse_row divergence[MAX_DIVERGENCE_MODES];
    struct sparse_row divergent_direction[MAX_DIVERGENCE_MODES];

    int transfer_terms; /* in rising order of child_mode */
    struct transfer_term transfer[MAX_TRANSFER_TERMS];
    int mean_terms; /* the first of them, which make up a child's mean */
    double mean_factor[MAX_CHILDREN][MAX_MODES];

    int smoothness_terms;
    struct smoothness_term smoothness[MAX_DIMENSIONS][MAX_SMOOTHNESS_TERMS];
};

void basis_init(struct basis *basis, int dimensions, int order);
