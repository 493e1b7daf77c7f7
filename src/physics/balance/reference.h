/* The equilibrium of any cell of the tree. Each is found once, and kept without its zeros. */
#pragma once

#include "src/physics/balance/equilibrium.h"
#include "src/physics/potential/memo.h"

struct reference_state {
    struct equilibrium_rules rules;
    unsigned axes; /* that it may depend on */
    struct memo cells;
};

/* The members of struct equilibrium. There is a shift for each face. */
enum { PART_STATE, PART_FORCE, PART_SHIFTS, PARTS = PART_SHIFTS + MAX_FACES };

struct kept_cell {
    struct leaf leaf;
    uint64_t flat_axes;    /* along which nothing changes in it, and it touches no boundary */
    uint64_t modes[PARTS]; /* a bit for each of a part's that is not zero */
    double numbers[];      /* [part][each of those][row] */
};

void reference_init(struct reference_state *reference, const struct domain *domain);
void reference_free(struct reference_state *reference);

/* NULL if the cell is not in balance. Any thread may call it. */
const struct kept_cell *reference_cell(struct reference_state *reference, struct leaf leaf);

/* Gives all the modes of one part. */
void reference_get(const struct scheme *scheme, const struct kept_cell *cell, int part,
                   struct at_rest *modes);

/* The modes of a shift that are more than the round-off of a `mean`. */
uint64_t reference_notable(const struct scheme *scheme, const struct at_rest *mean,
                           const struct at_rest *modes, int count);

/* How many of its rows are, since a uniform field needs none. */
int reference_notable_rows(const struct scheme *scheme, const struct at_rest *mean,
                           const struct at_rest *modes, int count);

/* That of a correction of this relative size; see enum guard. */
double reference_tolerance(double size);
