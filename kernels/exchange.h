/* What the kernels of the energy budgets give, as means over a cell.
 *
 * The Maxwell stress is M = B B - I B^2 / 2. Each derivative has half of the jumps on the faces. */
#pragma once

enum exchange_term {
    EXCHANGE_MASS,
    EXCHANGE_MOMENTUM, /* three components */
    EXCHANGE_KINETIC = EXCHANGE_MOMENTUM + 3,
    EXCHANGE_MAGNETIC,
    EXCHANGE_EXPANSION, /* p div v */
    EXCHANGE_TRANSFER,  /* -v . div M, from the flow to the field */
    EXCHANGE_KINETIC_OUTFLOW,
    EXCHANGE_MAGNETIC_OUTFLOW,
    EXCHANGE_VORTICITY2,
    EXCHANGE_CURRENT2,
    EXCHANGE_STRAIN2, /* rho (|curl v|^2 + 4/3 (div v)^2), which times nu is the viscous loss */
    EXCHANGE_TERMS
};
