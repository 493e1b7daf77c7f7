/* The integrals over the box of each enum exchange_term. */
#pragma once

#include "src/dg/solution.h"

struct exchange {
    double of[EXCHANGE_TERMS];
};

/* Collective, with one reduction. It overwrites the second register. */
struct exchange exchange_measure(struct solution *solution);
